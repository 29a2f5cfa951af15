"""Benchmarks that produce the figures in docs/methods/performance.md."""
