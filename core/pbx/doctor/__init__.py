"""The checks that only a pbx needs: its hub, its switch, and the switch's folder."""
