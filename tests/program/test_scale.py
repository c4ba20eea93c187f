"""What the program does differently for large jobs."""

from support import Case, main, mean

RACKS = "simulate --runs 1 --nodes 240 --racks 12 --disks 12 --workers-per-node 8 --uplink 20Gb/s"


class Lag(Case):
    def test_a_plan_takes_the_exact_time_to_a_thousandth(self):
        for job in ["--policy rank", "--policy opass --write 50% --size-spread 50%"]:
            command = f"{RACKS} --blocks 20001 {job}"
            (lagged,) = self.results(command).values()
            (exact,) = self.results(command, "--exact").values()
            self.assertEqual(mean(lagged, "rate_lag"), 0.005)
            self.assertNotIn("rate_lag", exact)
            for metric, error in (
                ("makespan_seconds", 1e-3),
                ("mean_read_seconds", 1e-2),
            ):
                self.assertClose(mean(lagged, metric), mean(exact, metric), error)
            self.assertGreater(
                mean(lagged, "makespan_seconds"), mean(lagged, "lower_bound_seconds")
            )

    def test_the_report_names_the_policies_that_lagged(self):
        text = self.prose(f"{RACKS} --blocks 20001 --policy rank,opass")
        self.assertIn("behind events under rank, which", text)

    def test_a_small_job_is_exact(self):
        self.assertNotIn("lagged", self.prose(f"{RACKS} --blocks 20000 --policy rank"))

    def test_replay_lags_as_simulate_does(self):
        self.out("generate --nodes 240 --racks 12 --blocks 20001 -o l.csv")
        hardware = "--disks 12 --workers-per-node 8 --uplink 20Gb/s"
        self.out(f"plan l.csv {hardware} --policy rank -o p.csv")
        lagged = self.results(f"replay p.csv {hardware}")["plan"]
        exact = self.results(f"replay p.csv {hardware} --exact")["plan"]
        self.assertIn("rate_lag", lagged)
        self.assertClose(
            mean(lagged, "makespan_seconds"), mean(exact, "makespan_seconds"), 1e-3
        )


if __name__ == "__main__":
    main()
