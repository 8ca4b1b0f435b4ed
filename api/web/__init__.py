"""The page at /: static files, and the few settings that they need from the service."""

from api.web.routes import router

__all__ = ["router"]
