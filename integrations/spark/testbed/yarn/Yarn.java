import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.nodemanager.NodeManager;
import org.apache.hadoop.yarn.server.resourcemanager.ResourceManager;

/** A ResourceManager, and a NodeManager for each address, in one process: Yarn CORES ADDRESS... */
public final class Yarn {
    private Yarn() {}

    /** Writes yarn-site.xml, prints the master for Spark, and runs until its input ends. */
    public static void main(String[] words) throws Exception {
        Thread.currentThread().setUncaughtExceptionHandler((thread, cause) -> {
            cause.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        DefaultMetricsSystem.setMiniClusterMode(true);
        YarnConfiguration conf = new YarnConfiguration();
        conf.set("yarn.resourcemanager.hostname", "127.0.0.1");
        for (String service : new String[] {"", "scheduler.", "resource-tracker.", "admin.", "webapp."})
            try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                conf.set("yarn.resourcemanager." + service + "address", "127.0.0.1:" + free.getLocalPort());
            }
        conf.set("yarn.scheduler.capacity.root.queues", "default");
        conf.set("yarn.scheduler.capacity.root.default.capacity", "100");
        conf.set("yarn.scheduler.capacity.maximum-am-resource-percent", "1");
        conf.set("yarn.scheduler.minimum-allocation-mb", "128");
        conf.set("yarn.nodemanager.resource.cpu-vcores", words[0]);
        conf.set("yarn.nodemanager.resource.memory-mb", "4096");
        conf.set("yarn.nodemanager.vmem-check-enabled", "false");
        conf.set("yarn.nodemanager.disk-health-checker.enable", "false");
        try (OutputStream out = Files.newOutputStream(Path.of("yarn-site.xml"))) {
            conf.writeXml(out);
        }
        ResourceManager manager = new ResourceManager();
        manager.init(new YarnConfiguration(conf));
        manager.start();
        for (int at = 1; at < words.length; at++) {
            YarnConfiguration own = new YarnConfiguration(conf);
            own.set("yarn.nodemanager.hostname", words[at]);
            for (String service : new String[] {"", "localizer.", "webapp.", "collector-service."})
                own.set("yarn.nodemanager." + service + "address", words[at] + ":0");
            for (String kind : new String[] {"local", "log"})
                own.set("yarn.nodemanager." + kind + "-dirs", Path.of("work", words[at], kind).toAbsolutePath() + "");
            NodeManager node = new NodeManager();
            node.init(own);
            node.start();
        }
        System.out.println("yarn");
        System.in.transferTo(OutputStream.nullOutputStream());
        ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
        Runtime.getRuntime().halt(0);
    }
}
