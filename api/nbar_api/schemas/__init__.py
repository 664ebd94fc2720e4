"""Marshmallow schemas: they validate requests, shape answers, and make the OpenAPI document."""
