"""`/v1/jobs`: screen a portfolio in the background, poll the job, and delete it."""

import asyncio
import json
from datetime import UTC, datetime

from fastapi import APIRouter, Request, Response

from hazard_api.jobs.job_store import JobRecord
from hazard_api.middleware.access_control import get_key_hash
from hazard_api.models.jobs import (
    Job,
    JobProgress,
)
from hazard_api.models.openapi import describe_errors, describe_request_body
from hazard_api.models.requests import JobForm
from hazard_api.routes.upload_form import receive_form
from hazard_api.state import get_service

router = APIRouter(tags=["Jobs"])

# A shared cache does not treat X-API-Key as a credential.
PRIVATE_HEADERS = {"Cache-Control": "private, no-cache"}


@router.post(
    "/v1/jobs",
    operation_id="create_a_job",
    status_code=202,
    responses=describe_errors(408, 413),
    openapi_extra=describe_request_body("JobUpload", "multipart/form-data"),
)
async def create_job(request: Request, response: Response) -> Job:
    """Start screening a file in the background. `Location` is the job's URL.

    Fields other than `file` may also be passed in the query string.
    """
    jobs = get_service(request).jobs
    jobs.check_capacity()
    async with receive_form(request, JobForm) as (files, form):
        job_id = await jobs.submit_job(get_key_hash(request), files, form)
    response.headers["Location"] = f"{request.base_url}v1/jobs/{job_id}"
    return await get_job(request, response, job_id)


@router.get("/v1/jobs/{job_id}", operation_id="get_a_job", responses=describe_errors(404))
async def get_job(request: Request, response: Response, job_id: str) -> Job:
    """Return a job's status and progress, and then its summary with every notice, or its error."""
    record = await get_job_record(request, job_id)
    outcome = json.loads(record.outcome_json or "{}")
    expires_at = None
    if record.expires_at_s is not None:
        expires_at = datetime.fromtimestamp(record.expires_at_s, UTC)
    response.headers.update(PRIVATE_HEADERS)
    return Job(
        job_id=job_id,
        status=record.status,
        progress=JobProgress(rows=record.row_count, total_rows=record.total_row_count),
        created_at=datetime.fromtimestamp(record.created_at_s, UTC),
        expires_at=expires_at,
        summary=outcome.get("summary"),
        columns=outcome.get("columns"),
        error=outcome if record.status == "failed" else None,
    )


@router.delete(
    "/v1/jobs/{job_id}",
    operation_id="delete_a_job",
    status_code=204,
    responses=describe_errors(404),
)
async def delete_job(request: Request, job_id: str) -> None:
    """Cancel a job if it is unfinished, and delete it."""
    await get_service(request).jobs.delete_job(job_id, get_key_hash(request))


async def get_job_record(request: Request, job_id: str) -> JobRecord:
    """Return the record of a job that belongs to the request's API key, or raise a 404."""
    store = get_service(request).jobs.store
    return await asyncio.to_thread(store.get_job, job_id, get_key_hash(request))
