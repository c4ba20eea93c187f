package berth.spark;

import java.io.Closeable;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.hdfs.DFSClient;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.protocol.ClientProtocol;
import org.apache.hadoop.hdfs.protocol.HdfsLocatedFileStatus;
import org.apache.hadoop.hdfs.protocol.LocatedBlocks;
import org.apache.hadoop.ipc.RPC;
import org.apache.spark.TaskContext;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.slf4j.LoggerFactory;

/**
 * An executor's part. It stands between each HDFS client and its NameNode, and puts the chosen replica
 * first in the answers that a scheduled task gets. On any error HDFS's own order stands.
 */
final class Executor implements ExecutorPlugin {
    private static final Map<TaskContext, Sources> SOURCES = Collections.synchronizedMap(new WeakHashMap<>());
    private static volatile PluginContext plugin;

    /** No setting names this class, so no process can fail for want of it. */
    public static final class SteeredFileSystem extends DistributedFileSystem {
        @Override
        public void initialize(URI uri, Configuration conf) throws IOException {
            super.initialize(uri, conf);
            try {
                intercept(this);
            } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
                turnOff(e);
            }
        }
    }

    private static final class NameNode implements InvocationHandler, Closeable {
        private final Object real;

        NameNode(Object real) {
            this.real = real;
        }

        @Override
        public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
            Object answer = Reflect.forward(real, method, arguments);
            try {
                if (answer instanceof LocatedBlocks) steer((LocatedBlocks) answer);
                if (answer instanceof HdfsLocatedFileStatus)
                    steer(((HdfsLocatedFileStatus) answer).getLocatedBlocks());
            } catch (Exception | LinkageError e) {
                TaskContext task = TaskContext.get();
                if (task != null && task.isInterrupted()) Thread.currentThread().interrupt();
                else turnOff(e);
            }
            return answer;
        }

        @Override
        public void close() {
            RPC.stopProxy(real);
        }
    }

    /** Takes the clients that exist, and those made from now on. */
    @Override
    @SuppressWarnings("unchecked")
    public void init(PluginContext context, Map<String, String> extra) {
        plugin = context;
        try {
            FileSystem.getFileSystemClass("hdfs", null); // fills the table
            ((Map<String, Class<?>>) Reflect.field(FileSystem.class, "SERVICE_FILE_SYSTEMS").get(null))
                    .replace("hdfs", DistributedFileSystem.class, SteeredFileSystem.class);
            Object cache = Reflect.field(FileSystem.class, "CACHE").get(null);
            synchronized (cache) {
                for (Object files : ((Map<?, ?>) Reflect.field(cache.getClass(), "map").get(cache)).values())
                    if (files instanceof DistributedFileSystem) intercept((DistributedFileSystem) files);
            }
        } catch (Exception | LinkageError e) {
            turnOff(e);
        }
    }

    private static void intercept(DistributedFileSystem files) throws ReflectiveOperationException {
        Field field = Reflect.field(DFSClient.class, "namenode");
        Object real = field.get(files.getClient());
        if (Proxy.isProxyClass(real.getClass()) && Proxy.getInvocationHandler(real) instanceof NameNode) return;
        field.set(files.getClient(), Proxy.newProxyInstance(ClientProtocol.class.getClassLoader(),
                new Class<?>[] {ClientProtocol.class}, new NameNode(real)));
    }

    private static void steer(LocatedBlocks file) throws Exception {
        TaskContext task = TaskContext.get();
        PluginContext driver = plugin;
        String property = task == null ? null : task.getLocalProperty(Sources.PROPERTY);
        if (property != null && file != null && driver != null)
            SOURCES.computeIfAbsent(task, unused -> new Sources(property)).steer(file, driver);
    }

    private static void turnOff(Throwable cause) {
        if (plugin != null)
            LoggerFactory.getLogger("berth.spark")
                    .warn("Berth leaves the choice of replicas to HDFS: {}", Driver.firstLine(cause));
        plugin = null;
    }
}
