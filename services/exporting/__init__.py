"""Results as files: JSON, GeoJSON, GeoPackage, CSV and the HTML report."""

from services.exporting.formats import MEDIA_TYPES, Export, Format, export

__all__ = ["MEDIA_TYPES", "Export", "Format", "export"]
