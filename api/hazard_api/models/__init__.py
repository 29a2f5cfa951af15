"""Request and response models, request parsing, and the OpenAPI document."""
