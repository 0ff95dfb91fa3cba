"""schemathesis calls every operation with valid and invalid input."""

import os

import hypothesis
import pytest
import schemathesis
from schemathesis import GenerationMode
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from core.discovery import ServiceName
from core.setting import declared
from tests.contract import documents
from tests.support.harness import ADMIN_KEY

EXAMPLES = int(os.environ.get("SIPWRAPPER_TEST_EXAMPLES", "3"))
CHECKS = [status_code_conformance, content_type_conformance, response_schema_conformance]
SHARES = 4


def exercise(operation, mode, headers):
    phases = [hypothesis.Phase.generate]

    @hypothesis.settings(max_examples=EXAMPLES, phases=phases)
    @hypothesis.given(operation.as_strategy(generation_mode=mode))
    def call(case):
        response = case.call(headers=headers)
        assert response.status_code != 500, (case.as_curl_command(), response.text)
        case.validate_response(response, checks=CHECKS)

    try:
        call()
    except hypothesis.errors.Unsatisfiable:
        assert mode is GenerationMode.NEGATIVE


@pytest.mark.parametrize("share", range(SHARES))
@pytest.mark.parametrize("name", ["pbx", "hub"])
def test_no_answer_is_a_500_or_outside_the_schema(start, name, share):
    # No job runs here, so no generated address is ever called.
    limits = {it.name: 10**9 for it in declared(ServiceName(name)) if "_PER_MINUTE" in it.name}
    harness = start(name, SIPWRAPPER_JOB_WAIT_SECONDS=0, **limits)
    harness.works_while_waiting = False
    api = schemathesis.openapi.from_dict(documents.openapi_document(name))
    api.app = harness.app
    api.config.generation.update(with_security_parameters=False)
    operations = [each.ok() for each in api.get_all_operations()][share::SHARES]
    assert operations
    failures = []
    for operation in operations:
        for mode in GenerationMode:
            try:
                exercise(operation, mode, {"X-API-Key": ADMIN_KEY})
            except (AssertionError, schemathesis.core.failures.FailureGroup) as failure:
                causes = getattr(failure, "exceptions", [failure])
                failures += [f"{operation.label}: {str(cause)[:700]}" for cause in causes]
    assert not failures, "\n\n".join(failures)
