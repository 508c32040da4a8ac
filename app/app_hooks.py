from kronbeam.app.page.server import on_server_loaded, on_server_unloaded

__all__ = ["on_server_loaded", "on_server_unloaded"]
