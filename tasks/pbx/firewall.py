"""Actors that ban addresses and lift bans."""

from datetime import timedelta

from core.jobs.running import JobRun, Result
from core.pbx.firewall import blacklisting, jail, switch_block
from tasks.registry import job


@job(blacklisting.BLOCK)
def add_to_blacklist(run: JobRun, ip: str) -> None:
    blacklisting.block(run, ip)


@job(blacklisting.EXPIRE, every=timedelta(seconds=30))
def expire_blacklist(run: JobRun) -> None:
    blacklisting.expire(run)


@job(jail.BAN)
def ban_with_fail2ban(run: JobRun, ip: str, automatic: bool) -> None:
    jail.ban(run, ip, automatic)


@job(jail.REVIEW)
def review_fail2ban(run: JobRun) -> Result:
    return jail.review(run)


@job(switch_block.BLOCK)
def block_in_switch(run: JobRun, ip: str, apply_job: str | None) -> None:
    switch_block.block(run, ip, apply_job)
