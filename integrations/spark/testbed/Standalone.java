import org.apache.spark.SparkConf;
import org.apache.spark.deploy.master.Master;
import org.apache.spark.deploy.worker.Worker;
import org.apache.spark.rpc.RpcEnv;
import scala.Option;

/** Spark's master, and a worker for each address, in one process: Standalone CORES ADDRESS... */
public final class Standalone {
    private Standalone() {}

    /** Prints the master's URL, and runs until its input ends. The executors end with it. */
    public static void main(String[] words) throws Exception {
        SparkConf conf = new SparkConf().set("spark.master.rest.enabled", "false");
        RpcEnv master = Master.startRpcEnvAndEndpoint("127.0.0.1", 0, 0, conf)._1();
        String[] url = {"spark://127.0.0.1:" + master.address().port()};
        for (int at = 1; at < words.length; at++)
            Worker.startRpcEnvAndEndpoint(words[at], 0, 0, Integer.parseInt(words[0]), 1024, url,
                    "work/" + words[at], Option.apply(at), conf, Option.empty());
        System.out.println(url[0]);
        System.in.transferTo(java.io.OutputStream.nullOutputStream());
        System.exit(0);
    }
}
