"""All the field records, by name. docs/explanation/field.md has their sources."""

import numpy as np

from geohyacinth.studies.validation.findings import Record, Sections
from geohyacinth.studies.validation.planthopper_records import planthopper_records
from geohyacinth.studies.validation.weed_records import weed_records
from geohyacinth.studies.validation.weevil_records import checks, failures, successes

RECORDS = {
    record.name: record for record in (*successes(), *failures(), *checks(), *weed_records(), *planthopper_records())
}


def member_sections(record: Record, member: int) -> Sections:
    """Draw one of a record's scenarios. The same member always has the same outline, wind, release and seed."""
    sections = record.sections(np.random.default_rng([member, *record.name.encode()]))
    return sections | {"drift": sections.get("drift", {}) | {"seed": member}}
