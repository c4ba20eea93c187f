import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.InputSplit;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.LineRecordReader;
import org.apache.hadoop.mapred.RecordReader;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapred.TextInputFormat;
import org.apache.spark.BarrierTaskContext;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobEnd;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.LongAccumulator;
import scala.Tuple2;

/**
 * A Spark application that knows nothing of Berth. Each line of its input is KIND PATH [KEY=VALUE...],
 * and it answers with the seconds from the first job's start to the last one's end, the sum of the
 * CRCs of the lines read, and the processor seconds of its own process.
 */
public final class Jobs {
    private final SparkSession spark = SparkSession.builder().getOrCreate();
    private final JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    private final Map<String, JavaRDD<String>> cached = new HashMap<>();
    private final AtomicLong began = new AtomicLong();
    private final AtomicLong ended = new AtomicLong();

    /** Splits as any text has, from which nothing is read: the job is all scheduling. */
    public static final class NoRecords extends TextInputFormat {
        @Override
        public RecordReader<LongWritable, Text> getRecordReader(InputSplit split, JobConf job, Reporter reporter)
                throws IOException {
            return new LineRecordReader(InputStream.nullInputStream(), 0, 0, 1);
        }
    }

    private Jobs() {
        spark.sparkContext().addSparkListener(new SparkListener() {
            @Override
            public void onJobStart(SparkListenerJobStart event) {
                began.compareAndSet(0, event.time());
            }

            @Override
            public void onJobEnd(SparkListenerJobEnd event) {
                ended.set(event.time());
            }
        });
    }

    public static void main(String[] words) throws Exception {
        Jobs jobs = new Jobs();
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) System.out.println(jobs.time(line.split(" ")));
        jobs.spark.stop();
    }

    private static double processorSeconds() {
        var system = (com.sun.management.OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
        return system.getProcessCpuTime() / 1e9;
    }

    /** Spark reads its locality wait for each stage, so one application can try them all. */
    private String time(String[] words) throws Exception {
        for (int at = 2; at < words.length; at++) {
            String[] pair = words[at].split("=");
            if (pair[0].startsWith("spark.locality")) spark.sparkContext().conf().set(pair[0], pair[1]);
            else if (pair[0].startsWith("spark.sql")) spark.conf().set(pair[0], pair[1]);
            else context.setLocalProperty(pair[0], pair.length > 1 ? pair[1] : null);
        }
        began.set(0);
        double before = processorSeconds();
        long sum = run(words[0], words[1]);
        spark.sparkContext().listenerBus().waitUntilEmpty(600_000);
        return (ended.get() - began.get()) / 1e3 + " " + sum + " " + (processorSeconds() - before);
    }

    private long run(String kind, String path) throws Exception {
        switch (kind) {
            case "await":
                for (int tries = 0; spark.sparkContext().getExecutorIds().size() != Integer.parseInt(path); tries++) {
                    if (tries == 3000) throw new IllegalStateException("the executors did not come or go");
                    Thread.sleep(50);
                }
                return 0;
            case "text": return sum(lines(path));
            case "empty":
                return context.hadoopFile(path, NoRecords.class, LongWritable.class, Text.class, 100_000).count();
            case "compute": return sum(lines(path).map(Jobs::compute));
            case "work": return sum(work(lines(path), Long.parseLong(context.getLocalProperty("work"))));
            case "shuffle": return sum(lines(path).mapToPair(line -> new Tuple2<>(line, 0)).sortByKey().keys());
            case "cached": return sum(cached.computeIfAbsent(path, p -> lines(p).cache()).map(Jobs::compute));
            case "flaky": return sum(lines(path).map(Jobs::failOnce));
            case "stuck": return sum(lines(path).map(Jobs::hangOnce));
            case "badhost": return sum(lines(path).map(Jobs::failOnOneHost));
            case "barrier": return sum(barrier(lines(path)));
            case "two":
                CompletableFuture<Long> other = CompletableFuture.supplyAsync(() -> sum(lines(path + "/*[02468]")));
                return sum(lines(path + "/*[13579]")) + other.get();
            case "packed": return sum(spark.read().text(path));
            case "parquet": case "orc":
                return sum(spark.read().schema("value string").format(kind).load(path + "-" + kind));
            case "convert":
                Dataset<Row> rows = spark.read().text(path).repartition(lines(path).getNumPartitions());
                for (String format : List.of("parquet", "orc"))
                    rows.write().format(format).option("compression", "none").save(path + "-" + format);
                return 0;
            default: throw new IllegalArgumentException("there is no job " + kind);
        }
    }

    private JavaRDD<String> lines(String path) {
        return context.textFile(path, 1);
    }

    /** It sleeps, since the slots of all nodes share a few real cores. */
    private static String compute(String line) throws InterruptedException {
        Thread.sleep(2);
        return line;
    }

    /** It sleeps so long for each 512 lines, a little at a time as they come, and counts the sleep. */
    private JavaRDD<String> work(JavaRDD<String> lines, long milliseconds) {
        LongAccumulator slept = spark.sparkContext().longAccumulator("slept");
        int[] count = {0};
        return lines.map(line -> {
            if (++count[0] % 64 == 0) {
                long began = System.nanoTime();
                Thread.sleep(milliseconds / 8);
                slept.add(System.nanoTime() - began);
            }
            return line;
        });
    }

    private static String failOnce(String line) {
        TaskContext task = TaskContext.get();
        if (task.attemptNumber() == 0 && task.partitionId() % 5 == 0) throw new IllegalStateException("on purpose");
        return line;
    }

    /** Only a speculative copy can end the job. */
    private static String hangOnce(String line) throws InterruptedException {
        TaskContext task = TaskContext.get();
        while (task.attemptNumber() == 0 && task.partitionId() == 0 && !task.isInterrupted()) Thread.sleep(100);
        return line;
    }

    private static String failOnOneHost(String line) {
        if (SparkEnv.get().blockManager().blockManagerId().host().equals("127.0.0.2"))
            throw new IllegalStateException("on purpose");
        return line;
    }

    private static JavaRDD<String> barrier(JavaRDD<String> lines) {
        return JavaRDD.fromRDD(lines.rdd().barrier().mapPartitions(
                (scala.Function1<scala.collection.Iterator<String>, scala.collection.Iterator<String>>
                        & java.io.Serializable) each -> {
                    BarrierTaskContext.get().barrier();
                    return each;
                }, false, lines.classTag()), lines.classTag());
    }

    private static long sum(JavaRDD<String> lines) {
        return lines.map(line -> {
            java.util.zip.CRC32 crc = new java.util.zip.CRC32();
            crc.update(line.getBytes(java.nio.charset.StandardCharsets.UTF_8));
            return crc.getValue();
        }).fold(0L, Long::sum);
    }

    private static long sum(Dataset<Row> rows) {
        return rows.selectExpr("sum(crc32(value))").first().getLong(0);
    }
}
