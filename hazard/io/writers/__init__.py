"""Writers that stream row batches to each output format."""
