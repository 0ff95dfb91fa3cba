"""The addresses that the global search answers with, which lead to the pages under /admin."""

from flask import redirect, url_for
from werkzeug import Response

from webapp.pages.frame import Pages

customers = Pages("found_customer", __name__, url_prefix="/customer")
licenses = Pages("found_license", __name__, url_prefix="/license")


@customers.get("/edit/<int:customer_id>")
def open_customer(customer_id: int) -> Response:
    return redirect(url_for("customers_pages.show_customer", customer_id=customer_id))


@licenses.get("/edit/<int:license_id>")
def open_license(license_id: int) -> Response:
    return redirect(url_for("licenses_pages.show_license", license_id=license_id))
