import threading
from email.utils import formatdate
from http.client import HTTPConnection

from replication._publish.serve import open_server


def test_a_busy_port_gives_way_to_a_free_one_on_loopback(tmp_path, capsys):
    (tmp_path / "index.html").write_text("The book")
    with open_server(tmp_path, 0) as first, open_server(tmp_path, first.server_port) as second:
        assert second.server_port != first.server_port
        assert second.server_address[0] == "127.0.0.1"
        assert f"Port {first.server_port} cannot be used" in capsys.readouterr().out

        threading.Thread(target=second.handle_request).start()
        connection = HTTPConnection(*second.server_address)
        # The browser's copy is newer, but from a book that was served here before.
        connection.request("GET", "/", headers={"If-Modified-Since": formatdate(4e9, usegmt=True)})
        response = connection.getresponse()
        assert response.read() == b"The book"
        assert response.getheader("Cache-Control") == "no-cache"
        connection.close()
