"""Made-up Spark event logs, and the real one that ships as a sample."""

import json

from support import ROOT

SAMPLE, LAYOUT = ROOT / "data/spark/events.gz", ROOT / "data/spark/fsck.txt"
HOSTS, MB, START = ["a", "b", "c", "d"], 10**6, 1_700_000_000_000


def event(name, **members):
    return {"Event": "SparkListener" + name} | {k.replace("_", " "): v for k, v in members.items()}


def task(
    host, at, read=0, cpu=0, start=0, fetch=0, size=100 * MB, place="NODE_LOCAL", why="Success"
):
    run = read + cpu + fetch
    info = {"Host": host, "Locality": place, "Launch Time": START + round(1000 * at)}
    info["Finish Time"] = START + round(1000 * (at + start + run))
    metrics = {
        "Executor Run Time": round(1000 * run),
        "Executor CPU Time": round(1e9 * cpu),
        "Input Metrics": {"Bytes Read": size},
        "Shuffle Read Metrics": {"Fetch Wait Time": round(1000 * fetch)},
    }
    return event(
        "TaskEnd", Stage_ID=1, Task_End_Reason={"Reason": why}, Task_Info=info, Task_Metrics=metrics
    )


def in_turn(hosts=HOSTS, count=5, **times):
    each = sum(times.get(x, 0) for x in ("read", "cpu", "start", "fetch"))
    return [task(host, i * each, **times) for host in hosts for i in range(count)]


def log(tasks, rdds=("/data",), hosts=HOSTS, settings=None, before=(), metrics=(), after=()):
    """One stage, on a slot of each host."""
    stage = {"Stage ID": 1, "RDD Info": [{"Name": x} for x in rdds], "Submission Time": START}
    stage["Completion Time"] = max(x["Task Info"]["Finish Time"] for x in tasks)
    stage["Accumulables"] = [{"ID": x} for x in metrics]
    events = [event("EnvironmentUpdate", Spark_Properties=settings or {}), *before]
    events += [executor(host, host, 0) for host in hosts]
    for number, each in enumerate(tasks):
        each["Task Info"] |= {"Task ID": 100 + number, "Index": number}
    events += [*tasks, event("StageCompleted", Stage_Info=stage), *after]
    return "".join(json.dumps(x) + "\n" for x in events)


def executor(name, host, at):
    info = {"Host": host, "Total Cores": 1}
    return event("ExecutorAdded", Timestamp=START + 1000 * at, Executor_ID=name, Executor_Info=info)


def opened(number, path, at=0, app="app-1"):
    """A line of the audit log, for the task with this place in its list."""
    return (
        f"2024-05-01 08:30:{at:06.3f} INFO FSNamesystem.audit: allowed=true\tugi=u (auth:SIMPLE)\t"
        f"ip=/10.0.0.1\tcmd=open\tsrc={path}\tdst=null\tperm=null\tproto=rpc\t"
        f"callerContext=SPARK_TASK_{app}_JId_0_SId_1_0_TId_{100 + number}_0\n"
    )
