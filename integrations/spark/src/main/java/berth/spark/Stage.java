package berth.spark;

import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.hadoop.hdfs.protocol.DatanodeInfo;
import org.apache.spark.scheduler.ExecutorLossReason;
import org.apache.spark.scheduler.HealthTracker;
import org.apache.spark.scheduler.Task;
import org.apache.spark.scheduler.TaskLocality;
import org.apache.spark.scheduler.TaskSchedulerImpl;
import org.apache.spark.scheduler.TaskSetManager;
import org.apache.spark.util.Clock;
import scala.Enumeration;
import scala.Option;
import scala.Tuple3;

/**
 * Spark's manager of a stage's tasks, with one thing changed: Berth picks each task's first attempt.
 * Those tasks are kept out of Spark's own lists, which so hold only retries and speculative copies,
 * and the tasks that Berth gives back. Every method runs under the task scheduler's lock.
 */
final class Stage extends TaskSetManager {
    private final Driver driver;
    private final BitSet kept = new BitSet();
    private final Map<Long, Long> attemptOfRunning = new HashMap<>();
    private List<List<Input>> inputs;
    private long job;
    private int lastLaunched = -1;
    private long lastAttempt;
    private int scheduled;
    private int local;
    private boolean losingExecutor;

    Stage(Driver driver, TaskSchedulerImpl scheduler, TaskSetManager stock,
            Option<HealthTracker> health, Clock clock) {
        super(scheduler, stock.taskSet(), stock.maxTaskFailures(), health, clock);
        this.driver = driver;
        kept.set(0, numTasks());
    }

    /** Spark's constructor adds every task, before `driver` is set. */
    @Override
    public void addPendingTask(int index, boolean resolveRacks, boolean speculatable) {
        if (driver != null) super.addPendingTask(index, resolveRacks, speculatable);
    }

    /** Spark's own lines keep their logger, which users filter by. */
    @Override
    public String logName() {
        return TaskSetManager.class.getName();
    }

    @Override
    public boolean isSchedulable() {
        return keepsTasks() || super.isSchedulable();
    }

    /** The NameNode has answered. Tasks without inputs are Spark's. */
    void start(List<List<Input>> located) {
        if (kept.isEmpty() || isZombie()) return;
        inputs = located;
        job = driver.cluster().addJob(located);
        BitSet others = new BitSet();
        for (int index = 0; index < numTasks(); index++) others.set(index, located.get(index).isEmpty());
        giveBack(others);
    }

    boolean isWaitingForNameNode() {
        return job == 0 && keepsTasks();
    }

    boolean keepsTasks() {
        return !kept.isEmpty() && !isZombie();
    }

    void giveAllBack(String why) {
        if (!keepsTasks()) return;
        Driver.LOG.warn("Berth leaves {} tasks of stage {} to Spark: {}", kept.cardinality(),
                taskSet().id(), why);
        giveBack((BitSet) kept.clone());
    }

    private void giveBack(BitSet indexes) {
        kept.andNot(indexes);
        for (int index = indexes.length(); (index = indexes.previousSetBit(index - 1)) >= 0; )
            addPendingTask(index, true, false);
        if (!indexes.isEmpty()) recomputeLocality();
    }

    /** Whether the stage is over, and Berth has now forgotten it. */
    boolean closeIfOver() {
        if (!isZombie() || runningTasks() > 0) return false;
        close();
        return true;
    }

    void close() {
        if (job == 0) return;
        driver.cluster().endJob(job);
        Driver.LOG.info("Berth scheduled {} of {} tasks of stage {}; {} began on their own host's disk",
                scheduled, numTasks(), taskSet().id(), local);
    }

    @Override
    public Option<Tuple3<Object, Enumeration.Value, Object>> dequeueTaskHelper(
            String executor, String host, Enumeration.Value locality, boolean speculative) {
        if (lastLaunched >= 0) tasks()[lastLaunched].localProperties_$eq(taskSet().properties());
        lastLaunched = -1;
        Option<Tuple3<Object, Enumeration.Value, Object>> stock =
                super.dequeueTaskHelper(executor, host, locality, speculative);
        if (stock.isDefined() || speculative || job == 0 || kept.isEmpty()) return stock;
        try {
            return Option.apply(choose(executor, host));
        } catch (RuntimeException | LinkageError e) {
            driver.turnOff(e);
            return super.dequeueTaskHelper(executor, host, locality, false);
        }
    }

    private Tuple3<Object, Enumeration.Value, Object> choose(String executor, String host) {
        for (;;) {
            long[] answer = driver.cluster().ask(executor, host, job);
            if (answer[0] == 0) {
                driver.refused(answer[1]);
                return null;
            }
            int index = (int) answer[1];
            if (!successful()[index]) return launch(index, answer, host);
            kept.clear(index); // an earlier attempt of the stage has finished it
            driver.cluster().end(answer[0], false);
        }
    }

    /** The executor learns its sources from a property that only this launch has. */
    private Tuple3<Object, Enumeration.Value, Object> launch(int index, long[] answer, String host) {
        StringBuilder sources = new StringBuilder().append(answer[0]);
        boolean isLocal = false;
        for (int at = 0; at < inputs.get(index).size(); at++) {
            Input input = inputs.get(index).get(at);
            DatanodeInfo[] holders = input.block.getLocations();
            int chosen = (int) answer[2 + at];
            isLocal |= at == 0 && chosen >= 0 && driver.cluster().isOnHost(holders[chosen], host);
            sources.append(';').append(input.block.getBlock().getBlockId()).append(',').append(chosen);
            for (DatanodeInfo holder : holders) sources.append(',').append(holder.getXferAddr());
        }
        Task<?> task = tasks()[index];
        Properties properties = (Properties) task.localProperties().clone();
        properties.setProperty(Sources.PROPERTY, sources.toString());
        task.localProperties_$eq(properties);
        lastLaunched = index;
        lastAttempt = answer[0];
        inputs.set(index, null);
        kept.clear(index);
        scheduled++;
        local += isLocal ? 1 : 0;
        return new Tuple3<>(index, isLocal ? TaskLocality.NODE_LOCAL() : TaskLocality.ANY(), false);
    }

    @Override
    public void addRunningTask(long id) {
        super.addRunningTask(id);
        if (lastLaunched >= 0) attemptOfRunning.put(id, lastAttempt);
    }

    /** Spark calls this before it offers the slot again, and before it reads the task's result. */
    @Override
    public void removeRunningTask(long id) {
        super.removeRunningTask(id);
        Long attempt = attemptOfRunning.remove(id);
        if (attempt != null) driver.ended(attempt, !losingExecutor);
    }

    @Override
    public void executorLost(String executor, String host, ExecutorLossReason reason) {
        losingExecutor = true;
        try {
            super.executorLost(executor, host, reason);
        } finally {
            losingExecutor = false;
        }
    }
}
