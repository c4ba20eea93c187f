import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.StringJoiner;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FsShell;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.MiniDFSNNTopology;
import org.apache.hadoop.hdfs.protocol.DatanodeID;
import org.apache.hadoop.hdfs.server.blockmanagement.CombinedHostFileManager;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.DataNodeTestUtils;
import org.apache.hadoop.hdfs.server.datanode.SimulatedFSDataset;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.impl.FsVolumeImpl;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.apache.hadoop.hdfs.server.namenode.ha.HATestUtil;
import org.apache.hadoop.hdfs.tools.DFSAdmin;
import org.apache.hadoop.hdfs.tools.DFSck;
import org.apache.hadoop.hdfs.tools.ECAdmin;
import org.apache.hadoop.hdfs.tools.StoragePolicyAdmin;
import org.apache.hadoop.ipc.CallerContext;
import org.apache.hadoop.security.authorize.ProxyUsers;
import org.apache.hadoop.net.StaticMapping;
import org.apache.hadoop.util.Tool;
import org.apache.hadoop.util.ToolRunner;

/** Hadoop's MiniDFSCluster, and what scripts/hdfs can ask of it. */
final class Cluster {
    /** Many nodes in one small process, which notices changes within a second or two. */
    private static final String[] SETTINGS = {
        "dfs.blocksize=1048576",
        "dfs.namenode.fs-limits.min-block-size=512",
        "hadoop.caller.context.enabled=true",
        "dfs.heartbeat.interval=1",
        "dfs.namenode.redundancy.interval.seconds=1",
        "dfs.namenode.decommission.interval=1",
        "dfs.namenode.handler.count=4",
        "dfs.datanode.handler.count=1",
        "dfs.datanode.scan.period.hours=-1",
        "dfs.datanode.directoryscan.interval=-1",
        "dfs.datanode.metrics.logger.period.seconds=0",
        "dfs.namenode.metrics.logger.period.seconds=0",
        "dfs.client.block.write.locateFollowingBlock.initial.delay.ms=10",
        "dfs.client.block.write.locateFollowingBlock.retries=12",
        "dfs.namenode.https-address=127.0.0.1:0",
        "dfs.datanode.https.address=127.0.0.1:0",
    };

    private static final java.nio.file.Path HOSTS = java.nio.file.Path.of("states.json");

    private record Member(DatanodeID id, String rack) {}

    private final Configuration conf = new HdfsConfiguration();
    private final MiniDFSCluster hdfs;
    private final Writer writer = new Writer();
    private final Map<String, Member> members = new LinkedHashMap<>();
    private final Map<String, MiniDFSCluster.DataNodeProperties> dead = new LinkedHashMap<>();
    private final Federation federation;
    private final long diskBytes;
    private final boolean ownAddresses;
    private String httpFs;
    private int active;

    Cluster(Map<String, String> options) throws Exception {
        Server.options(SETTINGS, 0).forEach(conf::set);
        diskBytes = Long.parseLong(options.getOrDefault("disk_bytes", "0"));
        ownAddresses = options.containsKey("addresses");
        if (ownAddresses) conf.setBoolean("dfs.namenode.datanode.registration.ip-hostname-check", false);
        conf.set("hadoop.tmp.dir", new File("tmp").getAbsolutePath());
        for (String key : new String[] {"hosts", "groups"})
            conf.set("hadoop.proxyuser." + System.getProperty("user.name") + "." + key, "*");
        conf.set("dfs.namenode.hosts.provider.classname", CombinedHostFileManager.class.getName());
        conf.set("dfs.hosts", Files.writeString(HOSTS, "[]").toAbsolutePath().toString());
        if (options.containsKey("simulated")) {
            SimulatedFSDataset.setFactory(conf);
            conf.setLong(SimulatedFSDataset.CONFIG_PROPERTY_CAPACITY, 1L << 40);
        }
        if (options.containsKey("secure")) Realm.secure(conf);
        options.forEach((key, value) -> {
            if (key.contains(".")) conf.set(key, value);
        });
        String[] racks = new String[Integer.parseInt(options.get("nodes"))];
        for (int i = 0; i < racks.length; i++)
            racks[i] = "/rack" + i % Integer.parseInt(options.get("racks"));
        MiniDFSCluster.Builder builder =
                new MiniDFSCluster.Builder(conf, new File("storage").getAbsoluteFile())
                        .numDataNodes(ownAddresses ? 0 : racks.length)
                        .racks(racks)
                        .hosts(newHosts(racks.length))
                        .storagesPerDatanode(Integer.parseInt(options.get("disks")));
        if (options.containsKey("ha")) builder.nnTopology(MiniDFSNNTopology.simpleHATopology());
        if (options.containsKey("router")) Federation.shape(builder, racks.length);
        hdfs = builder.build();
        if (options.containsKey("ha")) hdfs.transitionToActive(0);
        if (ownAddresses) add(racks);
        else enrol(racks);
        federation = options.containsKey("router") ? new Federation(hdfs) : null;
    }

    int run(String command, String[] words) throws Exception {
        switch (command) {
            case "dfs" -> { return tool(new FsShell(), words); }
            case "dfsadmin" -> { return tool(new DFSAdmin(), words); }
            case "ec" -> { return tool(new ECAdmin(client()), words); }
            case "storagepolicies" -> { return tool(new StoragePolicyAdmin(client()), words); }
            case "fsck" -> { return tool(new DFSck(client(), System.out), words); }
            case "balancer" -> { return tool(balancer(), words); }
            case "info" -> System.out.println(info());
            case "add" -> System.out.println(String.join("\n", add(words)));
            case "kill" -> { for (String name : words) kill(member(name)); }
            case "revive" -> revive(words);
            case "crash" -> { for (String name : words) crash(member(name)); }
            case "state" -> state(words);
            case "observe" -> observe();
            case "httpfs" -> System.out.println(httpFs());
            case "failover" -> failover();
            case "throttle" -> Throttle.apply(hdfs.getDataNodes(), Server.options(words, 0));
            case "settle" -> settle();
            case "write" -> writer.write(files(), words[0], Server.options(words, 1));
            case "hollow" -> Hollow.write(hdfs, active, words[0], Server.options(words, 1));
            case "read" -> read(words[0], Server.options(words, 1));
            case "close" -> writer.close(words[0]);
            default -> throw new IllegalArgumentException("there is no command " + command);
        }
        return 0;
    }

    /** Its own main method would end this process. */
    private static Tool balancer() throws ReflectiveOperationException {
        var make = Class.forName("org.apache.hadoop.hdfs.server.balancer.Balancer$Cli").getDeclaredConstructor();
        make.setAccessible(true);
        return (Tool) make.newInstance();
    }

    private DistributedFileSystem files() throws IOException {
        return federation == null
                ? hdfs.getFileSystem(active)
                : (DistributedFileSystem) FileSystem.get(federation.rpc(), new HdfsConfiguration(conf));
    }

    /** The tools close their file systems, so they must not share ours. */
    private Configuration client() {
        Configuration client = new Configuration(hdfs.getConfiguration(active));
        client.setBoolean("fs.hdfs.impl.disable.cache", true);
        FileSystem.setDefaultUri(client, federation == null ? hdfs.getURI(active) : federation.rpc());
        if (federation == null && hdfs.getNumNameNodes() > 1)
            HATestUtil.setFailoverConfigurations(hdfs, client);
        return client;
    }

    private int tool(Tool tool, String[] words) throws Exception {
        return ToolRunner.run(client(), tool, words);
    }

    /** Racks are looked up by host name, so each node needs its own. */
    private String[] newHosts(int count) {
        String[] hosts = new String[count];
        for (int i = 0; i < count; i++) hosts[i] = "dn" + (members.size() + i) + ".localhost";
        return hosts;
    }

    /** Each word is RACK, or RACK:TYPE for storage other than DISK. */
    private String[] add(String[] words) throws IOException {
        String[] racks = new String[words.length];
        StorageType[][] types = new StorageType[words.length][hdfs.getStoragesPerDatanode()];
        for (int i = 0; i < words.length; i++) {
            String[] pair = (words[i] + ":DISK").split(":");
            racks[i] = pair[0];
            Arrays.fill(types[i], StorageType.valueOf(pair[1]));
        }
        if (ownAddresses)
            for (int i = 0; i < racks.length; i++)
                startAt("127.0.0." + (2 + members.size() + i), racks[i], types[i]);
        else
            hdfs.startDataNodes(conf, racks.length, types, true, null, racks, newHosts(racks.length),
                    null, null, false, false, false, null, null, null);
        return enrol(racks);
    }

    private void startAt(String address, String rack, StorageType[] types) throws IOException {
        Configuration own = new Configuration(conf);
        own.set(OwnAddress.KEY, address);
        own.set("hadoop.rpc.socket.factory.class.default", OwnAddress.class.getName());
        for (String key : new String[] {"address", "http.address", "ipc.address"})
            own.set("dfs.datanode." + key, address + ":0");
        // Given a host, the mini cluster would resolve it to 127.0.0.1.
        own.set("dfs.datanode.hostname", address);
        StaticMapping.addNodeToRack(address, rack);
        hdfs.startDataNodes(own, 1, new StorageType[][] {types}, true, null, null, null, null, null,
                false, true, true, null, null, null);
    }

    /** Record the nodes that were started last, and give their names. */
    private String[] enrol(String[] racks) throws IOException {
        hdfs.waitActive();
        String[] names = new String[racks.length];
        int first = hdfs.getDataNodes().size() - racks.length;
        for (int i = 0; i < racks.length; i++) {
            DataNode node = hdfs.getDataNodes().get(first + i);
            if (diskBytes > 0) limit(node);
            DatanodeID id = node.getDatanodeId();
            names[i] = id.getXferAddr();
            members.put(names[i], new Member(id, racks[i]));
        }
        return names;
    }

    private void limit(DataNode node) throws IOException {
        try (var volumes = node.getFSDataset().getFsVolumeReferences()) {
            for (var volume : volumes) ((FsVolumeImpl) volume).setCapacityForTesting(diskBytes);
        }
        DataNodeTestUtils.triggerHeartbeat(node);
    }

    private DatanodeID member(String name) {
        for (Member member : members.values())
            if (name.equals(member.id.getXferAddr()) || name.equals(member.id.getHostName()))
                return member.id;
        throw new IllegalArgumentException("there is no DataNode " + name);
    }

    /** The NameNode is told at once; by itself it would wait ten minutes. */
    private void kill(DatanodeID id) throws IOException {
        crash(id);
        hdfs.setDataNodeDead(id);
    }

    private void crash(DatanodeID id) {
        dead.computeIfAbsent(id.getXferAddr(), hdfs::stopDataNode);
    }

    /** Each word is NODE=STATE, and the other nodes return to service. */
    private void state(String[] words) throws Exception {
        Map<String, String> states = Server.options(words, 0);
        StringJoiner hosts = new StringJoiner(",", "[", "]");
        if (!states.isEmpty())
            members.forEach((name, member) -> hosts.add(String.format(
                    "{\"hostName\": \"%s\", \"port\": %d, \"adminState\": \"%s\","
                            + " \"maintenanceExpireTimeInMS\": %d}",
                    member.id.getIpAddr(), member.id.getXferPort(),
                    states.getOrDefault(name, "NORMAL"), Long.MAX_VALUE)));
        Files.writeString(HOSTS, hosts.toString());
        hdfs.getNamesystem(active).getBlockManager().getDatanodeManager().refreshNodes(conf);
    }

    private String httpFs() throws Exception {
        if (httpFs == null) httpFs = Gateway.start(client());
        ProxyUsers.refreshSuperUserGroupsConfiguration(conf); // HttpFS has replaced the process's
        return httpFs;
    }

    /** Waiting ends only when the NameNode's live nodes are the running ones, so all start first. */
    private void revive(String[] names) throws Exception {
        for (String name : names) {
            var stopped = dead.remove(member(name).getXferAddr());
            if (stopped != null) hdfs.restartDataNode(stopped, true);
        }
        hdfs.waitActive();
        for (DataNode node : hdfs.getDataNodes()) hdfs.waitDatanodeFullyStarted(node, 60_000);
        settle();
    }

    private int other() throws IOException {
        if (federation != null || hdfs.getNumNameNodes() < 2)
            throw new IOException("start the cluster with --ha");
        return 1 - active;
    }

    private void observe() throws Exception {
        hdfs.transitionToObserver(other());
        hdfs.getNameNodeRpc(active).rollEditLog();
        hdfs.getNamesystem(other()).getEditLogTailer().doTailEdits();
        settle();
    }

    private void failover() throws IOException {
        hdfs.transitionToStandby(other());
        hdfs.transitionToStandby(active);
        active = other();
        hdfs.transitionToActive(active);
    }

    /** As a task does, so that the audit log shows its user and its caller context. */
    private void read(String path, Map<String, String> options) throws Exception {
        CallerContext.setCurrent(new CallerContext.Builder(options.get("context")).build());
        try (FileSystem files = FileSystem.get(hdfs.getURI(active), client(), options.get("user"));
                InputStream in = files.open(new Path(null, null, path))) {
            System.out.println(in.transferTo(OutputStream.nullOutputStream()));
        } finally {
            CallerContext.setCurrent(null);
        }
    }

    private void settle() throws IOException {
        hdfs.triggerHeartbeats();
        hdfs.triggerDeletionReports();
        hdfs.triggerBlockReports();
    }

    private String info() {
        StringJoiner web = new StringJoiner(","), nodes = new StringJoiner(",\n  ");
        boolean tls = "HTTPS_ONLY".equals(conf.get("dfs.http.policy"));
        for (int i = 0; i < hdfs.getNumNameNodes(); i++) {
            NameNode node = hdfs.getNameNode(i);
            web.add("localhost:" + (tls ? node.getHttpsAddress() : node.getHttpAddress()).getPort());
        }
        members.forEach((name, member) -> nodes.add(String.format(
                "{\"name\": \"%s\", \"host\": \"%s\", \"rack\": \"%s\", \"live\": %b}",
                name, member.id.getHostName(), member.rack, !dead.containsKey(name))));
        return String.format(
                "{\"url\": \"%s://%s\", \"rpc\": \"%s\", \"pid\": %d, \"nodes\": [\n  %s]}",
                tls ? "swebhdfs" : "webhdfs", federation == null ? web : federation.web(),
                federation == null ? hdfs.getURI(active) : federation.rpc(),
                ProcessHandle.current().pid(), nodes);
    }
}
