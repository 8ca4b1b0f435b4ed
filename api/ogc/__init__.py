"""OGC API Features, part 1: results as layers for QGIS and ArcGIS."""

from api.ogc.routes import router

__all__ = ["router"]
