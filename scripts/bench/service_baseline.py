"""The service baseline: a minimal FastAPI route that only validates a lookup's parameters."""

from typing import Annotated

from fastapi import FastAPI, Query

from hazard_api.models.requests import LookupQuery

app = FastAPI()


@app.get("/v1/lookup")
async def validate_query(query: Annotated[LookupQuery, Query()]) -> dict[str, bool]:
    """Return a constant response, after FastAPI has validated `query`."""
    return {"valid": True}
