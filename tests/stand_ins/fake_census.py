"""A mock of the Census geocoder that matches a few fictitious addresses by street."""

import csv
import io
from email import message_from_bytes

from tests.stand_ins.fake_server import FakeServer, Response

# The (longitude, latitude) of each match, by street.
STREETS = {
    "100 main st": [(-95.9911, 36.1522)],
    '7 o"neil way, suite 4': [(-97.5201, 35.4702)],
    "5 twin rd": [(-95.90, 36.10), (-95.80, 36.20)],
}


class FakeCensus(FakeServer):
    prefix = "/geocoder/locations"

    def __init__(self):
        super().__init__()
        self.streets = dict(STREETS)
        self.inexact_matches = {}  # the matched address, by requested street
        self.batches = []
        self.drops_first_row = False

    def handle_request(self, request):
        if request.path == "addressbatch":
            return self._geocode_batch(request)
        return self._geocode_address(request.query)

    def _geocode_address(self, query):
        address = query.get("address", "")
        if not 1 <= len(address) <= 100 or query.get("benchmark") != "Public_AR_Current":
            return Response({"errors": ["Address cannot be empty or exceed 100 characters"]}, 400)
        matches = [
            {
                "matchedAddress": self.inexact_matches.get(street, address.upper()),
                "coordinates": {"x": lon, "y": lat},
            }
            for street, locations in self.streets.items()
            if address.lower().startswith(street)
            for lon, lat in locations
        ]
        return {"result": {"addressMatches": matches}}

    def _geocode_batch(self, request):
        mime_header = f"Content-Type: {request.headers['Content-Type']}\r\n\r\n".encode()
        form = {
            part.get_param("name", header="content-disposition"): part.get_payload(decode=True)
            for part in message_from_bytes(mime_header + request.body).get_payload()
        }
        rows = list(csv.reader(io.StringIO(form["addressFile"].decode())))
        self.batches.append(rows)
        if len(rows) > 10_000 or {len(row) for row in rows} != {5} or "benchmark" not in form:
            return Response(b"Malformed input", 400)
        if len(form["addressFile"]) > 5e6:
            return Response(b"File too large", 400)
        if self.drops_first_row:
            rows = rows[1:]
        output = io.StringIO()
        writer = csv.writer(output, quoting=csv.QUOTE_ALL)
        writer.writerows(self._geocode_row(row) for row in reversed(rows))
        return output.getvalue().encode()

    def _geocode_row(self, row):
        row_id, *address_fields = row
        address = ", ".join(address_fields)
        street = address_fields[0].lower()
        locations = self.streets.get(street, [])
        if len(locations) != 1:
            return [row_id, address, "Tie" if locations else "No_Match"]
        [(lon, lat)] = locations
        if matched_address := self.inexact_matches.get(street):
            match_type = "Non_Exact"
        else:
            match_type, matched_address = "Exact", address.upper()
        return [row_id, address, "Match", match_type, matched_address, f"{lon},{lat}", 1, "L"]
