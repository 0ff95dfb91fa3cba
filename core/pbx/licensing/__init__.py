"""The licenses that this pbx holds, and the connections that they allow."""
