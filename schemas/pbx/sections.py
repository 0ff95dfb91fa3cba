"""The settings and billing pages, which the console sends back whole."""

from marshmallow import fields

from core.pbx.telephony.snapshot import SwitchSettings
from schemas.base import Text
from schemas.pbx.sent_back import SentBack
from schemas.pbx.telephony import Port


class SettingsSchema(SentBack):
    fs_domain = Text()
    external_sip_ip = Text()
    external_rtp_ip = Text()
    fs_internal_port = Port(SwitchSettings.fs_internal_port)
    fs_external_port = Port(SwitchSettings.fs_external_port)
    codec_prefs = Text()
    outbound_codec_prefs = Text()
    default_country_code = Text()
    outbound_caller_id = Text()
    sip_user_agent = Text()


class CompanySchema(SentBack):
    company_name = Text()
    company_email = Text()
    company_phone = Text()
    company_address = Text(1000)
    company_zip = Text()
    company_city = Text()
    company_country = Text()
    company_id = Text()


class InvoiceSchema(SentBack):
    same_as_company = fields.Boolean()
    invoice_name = Text()
    invoice_address = Text(1000)
    invoice_email = Text()
    invoice_zip = Text()
    invoice_city = Text()
