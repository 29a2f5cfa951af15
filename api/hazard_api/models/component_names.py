"""Keep the names of OpenAPI components stable when Python classes are renamed.

Pydantic names a component after its class, but generated clients depend on the published names.
Each component is therefore identified by a JSON property that refers to it.
"""

import json
import re
from typing import Any

from hazard_api.models.result_types import SI_TYPE_SUFFIX

# The components that routes refer to directly: the generated name and the published name.
_ROOT_COMPONENTS = {
    "Lookup": "Lookup",
    "Survey": "Survey",
    "Explanation": "Explanation",
    "PressureResult": "PressureResult",
    "PressureResultInSi": "PressureResultInSi",
    "LayerCatalog": "Layers",
}
# For a published component, the published name of the component that each property refers to.
# One entry for a component is enough, and it also covers the SI variant. A component with no entry
# has the name of its class.
_PROPERTY_COMPONENTS = {
    "Lookup": {"vt_by_area": "SpeedAtSize", "steps": "Step", "notices": "Notice"},
    "Survey": {"vt_by_risk": "VtForRisk", "sectors": "Sector"},
    "Explanation": {"datasets": "DatasetExplanation"},
    "PressureResult": {
        "dimensions": "Dimensions",
        "enclosure": "Enclosure",
        "velocity_pressures": "VelocityPressure",
        "working": "Working",
        "zones": "Zone",
        "rows": "Row",
        "forces": "Force",
        "load_cases": "LoadCase",
        "combinations": "CombinedLoad",
        "inputs": "BuildingFile",
        "pressure_sets": "PressureSet",
        "storeys": "Storey",
        "plan": "BuildingPlan",
        "storey_cases": "StoreyCase",
        "wall_bands": "WallBand",
        "structures": "Structure",
        "envelope": "Envelope",
        "comparison": "CodeComparison",
        "shelter": "ShelterLoads",
        "beyond_code": "BeyondCode",
        "assumed_inputs": "AssumedInput",
    },
    "VtForRisk": {"vt_by_area": "VtAtSize"},
    "Sector": {"feature": "Feature", "shares": "Shares"},
    "DatasetExplanation": {
        "roles": "RoleReading",
        "near_misses": "NearMiss",
        "notices": "FileNotice",
        "missing": "Missing",
    },
    "Working": {"factors": "Factor"},
    "BuildingFile": {
        "project": "Project",
        "site": "Site",
        "building": "Building",
        "options": "Options",
        "overrides": "Overrides",
        "components": "Component",
        "equipment": "Equipment",
        "solar": "SolarArray",
        "signs": "Sign",
        "frames": "Frame",
        "chimneys": "Chimney",
        "towers": "Tower",
        "tanks": "Tank",
        "loads": "Loads",
        "pavers": "Paver",
        "comparison": "Comparison",
        "beyond_code": "LongerPeriod",
        "shelter": "Shelter",
    },
    "PressureSet": {"pressures": "SurfacePressure"},
    "BuildingPlan": {"levels": "RoofLevel", "faces": "Face"},
    "Envelope": {"load_cases": "EnvelopeCase"},
    "CodeComparison": {"values": "ComparedValue"},
    "ShelterLoads": {
        "rows": "ShelterRow",
        "forces": "ShelterForce",
        "combinations": "ShelterCombination",
        "member_loads": "ShelterMemberLoad",
    },
    "BeyondCode": {"speeds": "ReturnSpeed", "loads": "ComparedLoad"},
    "RoleReading": {"samples": "Sample"},
    "Site": {"hill": "Hill", "read_for": "ReadFor"},
    "Building": {"openings": "Opening", "elevated": "Elevated", "gust": "Gust", "levels": "Level"},
    "Tank": {"components": "TankComponent"},
    "ReadFor": {"vt_mph": "Circumstances"},
    "Layers": {"layers": "Layer"},
}
_REFERENCE = re.compile(r'(?<="#/components/schemas/)[^"]+')


def apply_published_names(document: dict[str, Any]) -> dict[str, Any]:
    """Rename the components of an OpenAPI document, and the references to them.

    Args:
        document: The generated OpenAPI document.

    Returns:
        A copy that uses the published names.
    """
    new_names = _map_generated_names(document["components"]["schemas"])
    text = _REFERENCE.sub(lambda match: new_names.get(match[0], match[0]), json.dumps(document))
    renamed_document = json.loads(text)
    schemas = {}
    for generated_name, schema in renamed_document["components"]["schemas"].items():
        name = new_names.get(generated_name, generated_name)
        schemas[name] = schema | {"title": name}
    renamed_document["components"]["schemas"] = dict(sorted(schemas.items()))
    return renamed_document


def _map_generated_names(schemas: dict[str, Any]) -> dict[str, str]:
    new_names = dict(_ROOT_COMPONENTS)
    pending_names = list(new_names)
    while pending_names:
        parent = pending_names.pop()
        children = _PROPERTY_COMPONENTS.get(new_names[parent].removesuffix(SI_TYPE_SUFFIX), {})
        for property_name, published_name in children.items():
            property_schema = schemas[parent]["properties"][property_name]
            generated_name = _REFERENCE.findall(json.dumps(property_schema))[0]
            suffix = SI_TYPE_SUFFIX if generated_name.endswith(SI_TYPE_SUFFIX) else ""
            new_names[generated_name] = published_name + suffix
            pending_names.append(generated_name)
    return new_names
