import java.io.File;
import java.net.URI;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.MiniDFSNNTopology;
import org.apache.hadoop.hdfs.server.federation.resolver.MountTableResolver;
import org.apache.hadoop.hdfs.server.federation.router.Router;
import org.apache.hadoop.hdfs.server.federation.store.driver.impl.StateStoreFileImpl;
import org.apache.hadoop.hdfs.server.federation.store.protocol.AddMountTableEntryRequest;
import org.apache.hadoop.hdfs.server.federation.store.MountTableStore;
import org.apache.hadoop.hdfs.server.federation.store.records.MountTable;

/** A Router before two nameservices. The second holds /second, and the first all else. */
final class Federation {
    private static final String PREFIX = "dfs.federation.router.";
    private static final String[] SETTINGS = {
        "rpc-address=127.0.0.1:0",
        "http-address=127.0.0.1:0",
        "rpc-bind-host=127.0.0.1",
        "http-bind-host=127.0.0.1",
        "https-bind-host=127.0.0.1",
        "admin.enable=false",
        "safemode.enable=false",
        "monitor.localnamenode.enable=false",
        "heartbeat.interval=500",
        "cache.ttl=500",
        "handler.count=8",
        "dn-report.time-out=60000",
        "store.driver.class=" + StateStoreFileImpl.class.getName(),
        "store.driver.file.directory=" + new File("storage/router").getAbsolutePath(),
    };
    private static final int MOST_WAITS = 600;

    private final Router router = new Router();

    /** A Router takes each DataNode to be of one nameservice, so they are dealt out. */
    static void shape(MiniDFSCluster.Builder builder, int nodes) {
        Configuration[] overlays = new Configuration[nodes];
        for (int i = 0; i < nodes; i++) {
            overlays[i] = new Configuration(false);
            overlays[i].set("dfs.internal.nameservices", "ns" + (1 + i % 2));
        }
        builder.nnTopology(MiniDFSNNTopology.simpleFederatedTopology(2))
                .dataNodeConfOverlays(overlays);
    }

    Federation(MiniDFSCluster hdfs) throws Exception {
        Configuration conf = new HdfsConfiguration(hdfs.getConfiguration(1));
        String[] services = conf.getStrings("dfs.nameservices");
        for (int i = 0; i < services.length; i++) {
            conf.set("dfs.namenode.rpc-address." + services[i], hdfs.getURI(i).getAuthority());
            conf.set("dfs.namenode.http-address." + services[i],
                    "127.0.0.1:" + hdfs.getNameNode(i).getHttpAddress().getPort());
        }
        Server.options(SETTINGS, 0).forEach((key, value) -> conf.set(PREFIX + key, value));
        conf.set(PREFIX + "default.nameserviceId", services[0]);
        conf.setStrings(PREFIX + "monitor.namenode", services);
        hdfs.getFileSystem(1).mkdirs(new Path("/second"));
        new File("webapps/router").mkdirs(); // its pages are not in its jar
        router.init(conf);
        router.setRouterId("localhost:" + router.getRpcServerAddress().getPort());
        router.start();

        for (int waits = 0; !knows(services); waits++) {
            if (waits > MOST_WAITS) throw new IllegalStateException("the Router found no NameNodes");
            Thread.sleep(100);
        }
        MountTable entry = MountTable.newInstance("/second", Map.of(services[1], "/second"));
        router.getStateStore().getRegisteredRecordStore(MountTableStore.class)
                .addMountTableEntry(AddMountTableEntryRequest.newInstance(entry));
        ((MountTableResolver) router.getSubclusterResolver()).loadCache(true);
    }

    private boolean knows(String[] services) throws Exception {
        return router.getStateStore().isDriverReady()
                && router.getNamenodeResolver().getNamespaces().size() == services.length;
    }

    URI rpc() {
        return URI.create("hdfs://localhost:" + router.getRpcServerAddress().getPort());
    }

    String web() {
        return "localhost:" + router.getHttpServerAddress().getPort();
    }
}
