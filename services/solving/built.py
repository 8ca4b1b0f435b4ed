"""What a job takes as already built."""

from collections import Counter

from services.documents import Plan, ResolvedJob


def given_plan(job: ResolvedJob) -> Plan:
    """The job's plan, with the effects of the projects that it names filled in where it leaves them out."""
    plan, lanes = job.plan or Plan(), Counter[str]()
    named = [project for project in job.projects or () if project.name in plan.projects]
    for project in named:
        lanes.update(dict.fromkeys(project.links, project.lanes_added))
    hardened = [*plan.hardened, *(link for project in named if project.harden for link in project.links)]
    return Plan.model_construct(
        lanes_added=dict(lanes | Counter(plan.lanes_added)),
        hardened=list(dict.fromkeys(hardened)),
        projects=list(dict.fromkeys(plan.projects)),
    )
