from tests.excel.live.conftest import excel, libreoffice

__all__ = ["excel", "libreoffice"]
