package berth.spark;

import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.spark.SparkContext;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.apache.spark.scheduler.HealthTracker;
import org.apache.spark.scheduler.SchedulableBuilder;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorAdded;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;
import org.apache.spark.scheduler.SparkListenerStageCompleted;
import org.apache.spark.scheduler.Task;
import org.apache.spark.scheduler.TaskSchedulerImpl;
import org.apache.spark.scheduler.TaskSetManager;
import org.apache.spark.util.Clock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.Option;

/**
 * The driver's part. As Spark puts a stage into its pool, this swaps the stage's manager for a Stage.
 * On any error it gives every task back and stays out. The lock is that of Spark's task scheduler.
 */
final class Driver implements DriverPlugin {
    static final Logger LOG = LoggerFactory.getLogger("berth.spark");
    private static final String ENABLED = "spark.berth.enabled";
    private static final String LOOKUP_TIMEOUT = "spark.berth.lookupTimeout";
    private static final String KNOWN_VERSIONS = "(3\\.5|4\\.[0-3])\\..*";
    private static final int IDLE_SECONDS = 10;

    private interface Step {
        void run() throws Exception;
    }

    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(Driver::daemon);
    private final ExecutorService lookups = Executors.newFixedThreadPool(4, Driver::daemon);
    private final List<Stage> stages = new ArrayList<>();
    private SparkContext context;
    private Cluster cluster;
    private volatile TaskSchedulerImpl scheduler;
    private volatile boolean off;
    private long reviveAt = Long.MAX_VALUE;
    private final long began = System.nanoTime();
    private boolean anyRefused;
    private int idleSeconds;

    private static Thread daemon(Runnable work) {
        Thread thread = new Thread(work, "berth");
        thread.setDaemon(true);
        return thread;
    }

    /** Spark has no task scheduler yet, and no executors. */
    @Override
    public Map<String, String> init(SparkContext sparkContext, PluginContext plugin) {
        context = sparkContext;
        guard(() -> {
            if (!context.version().matches(KNOWN_VERSIONS))
                throw new UnsupportedOperationException("it does not know Spark " + context.version());
            NativeScheduler.load();
            cluster = new Cluster();
            context.addSparkListener(new Listener());
        });
        return Collections.emptyMap();
    }

    /** The first call after the task scheduler has started. */
    @Override
    public void registerMetrics(String application, PluginContext plugin) {
        guard(() -> {
            // Unless Spark calls this very method, a Stage would keep its tasks for ever.
            TaskSetManager.class.getMethod("dequeueTaskHelper", String.class, String.class,
                    scala.Enumeration.Value.class, boolean.class);
            scheduler = (TaskSchedulerImpl) context.taskScheduler();
            Field field = Reflect.field(TaskSchedulerImpl.class, "schedulableBuilder");
            Object stock = field.get(scheduler);
            field.set(scheduler, Proxy.newProxyInstance(SchedulableBuilder.class.getClassLoader(),
                    new Class<?>[] {SchedulableBuilder.class}, (proxy, method, arguments) -> {
                        if (method.getName().equals("addTaskSetManager")) guard(() -> adopt(arguments));
                        return Reflect.forward(stock, method, arguments);
                    }));
            timer.scheduleWithFixedDelay(() -> locked(this::watch), 1, 1, TimeUnit.SECONDS);
        });
    }

    /** An executor says that an attempt has read an input, and asks where to read the next. */
    @Override
    public Object receive(Object message) {
        long[][] answer = {{-1, 0}};
        long[] words = (long[]) message;
        guard(() -> answer[0] = cluster.readDone(words[0], (int) words[1]));
        return answer[0];
    }

    /** A stage that has ended may still be open, for a speculative copy that is being killed. */
    @Override
    public void shutdown() {
        if (scheduler != null) locked(() -> {
            stages.forEach(Stage::close);
            stages.clear();
        });
        off = true;
        timer.shutdownNow();
        lookups.shutdownNow();
        if (cluster != null) cluster.close();
    }

    Cluster cluster() {
        return cluster;
    }

    @SuppressWarnings("unchecked")
    private void adopt(Object[] arguments) throws ReflectiveOperationException {
        TaskSetManager stock = (TaskSetManager) arguments[0];
        if (!Boolean.parseBoolean(setting((Properties) arguments[1], ENABLED, "true").trim())
                || stock.getClass() != TaskSetManager.class || stock.isBarrier()
                || stock.taskSet().resourceProfileId() != 0) return;
        List<List<Split>> splits = new ArrayList<>();
        for (Task<?> task : stock.tasks()) {
            splits.add(Split.of(task));
            if (Split.isCached(task)) return;
        }
        if (splits.stream().allMatch(List::isEmpty)) return;

        long timeout = context.conf().getTimeAsMs(LOOKUP_TIMEOUT, "5s");
        Stage stage = new Stage(this, scheduler, stock,
                (Option<HealthTracker>) Reflect.get(scheduler, "healthTrackerOpt"),
                (Clock) Reflect.field(TaskSetManager.class, "clock").get(stock));
        scala.collection.Map<Object, scala.collection.mutable.HashMap<Object, Object>> attemptsOfStage =
                (scala.collection.Map<Object, scala.collection.mutable.HashMap<Object, Object>>)
                        Reflect.field(TaskSchedulerImpl.class, "taskSetsByStageIdAndAttempt").get(scheduler);
        lookups.execute(() -> lookUp(stage, splits));
        timer.schedule(() -> locked(() -> {
            if (stage.isWaitingForNameNode()) giveBack(stage, "the NameNode took over " + timeout + " ms");
        }), timeout, TimeUnit.MILLISECONDS);
        attemptsOfStage.apply(stock.stageId()).put(stock.taskSet().stageAttemptId(), stage);
        stages.add(stage);
        arguments[0] = stage;
    }

    private String setting(Properties ofJob, String name, String otherwise) {
        String value = ofJob == null ? null : ofJob.getProperty(name);
        return value != null ? value : context.conf().get(name, otherwise);
    }

    private void lookUp(Stage stage, List<List<Split>> splits) {
        try {
            List<List<Input>> inputs = Input.locate(splits, context.hadoopConfiguration());
            locked(() -> {
                stage.start(inputs);
                revive(0);
            });
        } catch (Exception | LinkageError e) {
            locked(() -> giveBack(stage, firstLine(e)));
        }
    }

    private void giveBack(Stage stage, String why) {
        stage.giveAllBack(why);
        revive(0);
    }

    /** If nothing runs for long, Spark must see the tasks: it may have to abort their stage. */
    private void watch() {
        stages.removeIf(Stage::closeIfOver);
        boolean stuck = cluster.hasExecutors() && scheduler.rootPool().runningTasks() == 0
                && stages.stream().anyMatch(Stage::keepsTasks);
        idleSeconds = stuck ? idleSeconds + 1 : 0;
        if (idleSeconds >= IDLE_SECONDS)
            for (Stage stage : stages) giveBack(stage, "nothing ran for " + IDLE_SECONDS + " s");
    }

    void refused(long microseconds) {
        anyRefused = true;
        revive(microseconds);
    }

    /** Spark offers only the slot that has come free, though its disk may suit another. */
    void ended(long attempt, boolean finished) {
        idleSeconds = 0;
        guard(() -> {
            cluster.end(attempt, finished);
            if (anyRefused) revive(0);
            anyRefused = false;
        });
    }

    /** Have Spark offer every free slot. It does so once a second by itself. */
    private void revive(long microseconds) {
        long at = (System.nanoTime() - began) / 1000 + microseconds;
        if (microseconds > 1_000_000 || at >= reviveAt || timer.isShutdown()) return;
        reviveAt = at;
        timer.schedule(() -> {
            synchronized (scheduler) {
                reviveAt = Long.MAX_VALUE;
            }
            scheduler.backend().reviveOffers();
        }, microseconds, TimeUnit.MICROSECONDS);
    }

    private void locked(Step step) {
        synchronized (scheduler) {
            guard(step);
        }
    }

    private void guard(Step step) {
        try {
            if (!off) step.run();
        } catch (Exception | LinkageError e) {
            turnOff(e);
        }
    }

    void turnOff(Throwable cause) {
        if (!off) LOG.warn("Berth is off, and Spark schedules as usual: {}", firstLine(cause));
        off = true;
        if (scheduler == null) return;
        synchronized (scheduler) {
            for (Stage stage : stages) giveBack(stage, "Berth is off");
            stages.clear();
        }
    }

    static String firstLine(Throwable cause) {
        return cause.toString().split("\n", 2)[0];
    }

    private final class Listener extends SparkListener {
        @Override
        public void onExecutorAdded(SparkListenerExecutorAdded event) {
            guard(() -> {
                double cpus = Double.parseDouble(context.conf().get("spark.task.cpus", "1"));
                cluster.addExecutor(event.executorId(), event.executorInfo().executorHost(),
                        (int) Math.max(1, event.executorInfo().totalCores() / cpus));
            });
        }

        @Override
        public void onExecutorRemoved(SparkListenerExecutorRemoved event) {
            guard(() -> cluster.removeExecutor(event.executorId()));
        }

        @Override
        public void onStageCompleted(SparkListenerStageCompleted event) {
            if (scheduler != null) locked(() -> stages.removeIf(Stage::closeIfOver));
        }
    }
}
