import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.DataNodeTestUtils;

/** An unmodified DataNode in a process of its own, which ends with its input. */
final class NodeProcess {
    final File volume;
    final Configuration conf;
    private final File home;
    private Process process;

    NodeProcess(File home, Configuration cluster) throws IOException {
        this.home = home;
        volume = new File(home, "volume");
        Files.createDirectories(volume.toPath());
        conf = new Configuration(cluster);
        conf.set("dfs.datanode.data.dir", volume.getPath());
        conf.set("dfs.datanode.hostname", "127.0.0.1");
        for (String key : new String[] {"address", "http.address", "ipc.address"})
            conf.set("dfs.datanode." + key, "127.0.0.1:0");
    }

    /** Returns when it has sent the NameNode its blocks. */
    NodeProcess start() throws IOException {
        File settings = new File(home, "settings.xml"), log = new File(home, "log");
        try (OutputStream out = Files.newOutputStream(settings.toPath())) {
            conf.writeXml(out);
        }
        String classPath = System.getProperty("java.class.path");
        process = new ProcessBuilder("java", "-cp", classPath, "NodeProcess", settings.getPath())
                .redirectError(log)
                .start();
        if (process.getInputStream().read() < 0) throw new IOException(Files.readString(log.toPath()));
        return this;
    }

    void kill() throws InterruptedException {
        if (process != null) process.destroyForcibly().waitFor();
    }

    /** With SIGTERM, as `hdfs --daemon stop` does. */
    void terminate() throws InterruptedException {
        process.toHandle().destroy();
        process.waitFor();
    }

    public static void main(String[] words) {
        try {
            Configuration conf = new HdfsConfiguration();
            conf.addResource(new Path(words[0]));
            DataNode node = DataNode.createDataNode(new String[0], conf);
            new Thread(() -> announce(node)).start();
            System.in.read();
        } catch (IOException | RuntimeException e) {
            e.printStackTrace();
        }
        Runtime.getRuntime().halt(1);
    }

    private static void announce(DataNode node) {
        try {
            Case.waitUntil(() -> node.isDatanodeFullyStarted() || !node.isDatanodeUp());
            if (!node.isDatanodeUp()) throw new IOException("the DataNode did not start");
            DataNodeTestUtils.triggerBlockReport(node);
            System.out.println();
        } catch (Exception e) {
            e.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
    }
}
