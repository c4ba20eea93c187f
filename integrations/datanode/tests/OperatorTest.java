import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import berth.datanode.Settings;
import berth.datanode.Unpack;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.SafeModeAction;
import org.apache.hadoop.hdfs.BlockMissingException;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.protocol.HdfsConstants.RollingUpgradeAction;
import org.apache.hadoop.hdfs.server.balancer.Balancer;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.DataNodeTestUtils;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.impl.FsVolumeImpl;
import org.apache.hadoop.util.Tool;
import org.apache.hadoop.util.ToolRunner;
import org.junit.Test;

/** Switching the jar on and off, damage, and Hadoop's own tools. */
public class OperatorTest extends Case {
    private MiniDFSCluster.DataNodeProperties stopped;
    private Configuration nodeConf;
    private String[] volumes;

    private DataNode node() {
        return cluster.getDataNodes().get(0);
    }

    private void stopNode() throws Exception {
        volumes = node().getConf().get("dfs.datanode.data.dir").replaceAll("\\[DISK]file:", "").split(",");
        stopped = cluster.stopDataNode(0);
        var field = stopped.getClass().getDeclaredField("conf");
        field.setAccessible(true);
        nodeConf = (Configuration) field.get(stopped);
    }

    private void startNode(boolean chunked) throws Exception {
        nodeConf.set(FACTORY, chunked ? "berth.datanode.ChunkStoreFactory" : STOCK);
        cluster.restartDataNode(stopped, true);
        cluster.waitDatanodeFullyStarted(node(), 600_000);
        cluster.triggerBlockReports();
    }

    private void append(String name, int size) throws IOException {
        try (FSDataOutputStream out = files.append(new Path(name))) {
            writeUpTo(out, size);
        }
    }

    private int reported() {
        return node().getFSDataset().getBlockReports(cluster.getNamesystem().getBlockPoolId()).values().stream()
                .mapToInt(list -> list.getNumberOfBlocks()).sum();
    }

    @Test
    public void theJarGoesOnAndOff() throws Exception {
        conf.set(FACTORY, STOCK);
        start(1);
        write("/plain", MIB + 1, 1);
        stopNode();
        startNode(true);
        check("/plain", MIB + 1);
        append("/plain", 2 * MIB);
        write("/chunked", MIB + 2, 1);
        DataNodeTestUtils.runDirectoryScanner(node());
        assertEquals(2, reported());

        stopNode();
        startNode(false);
        DataNodeTestUtils.runDirectoryScanner(node());
        assertEquals(1, reported());
        check("/plain", 2 * MIB);
        assertThrows(BlockMissingException.class, () -> read("/chunked"));

        stopNode();
        startNode(true);
        check("/chunked", MIB + 2);
        assertEquals("the DataNode is running", 1, Unpack.run(volumes));
        stopNode();
        assertEquals(0, Unpack.run(volumes));
        assertEquals(0, Unpack.run(volumes));
        assertEquals(List.of(), onDisk(CHUNKED));
        startNode(false);
        append("/chunked", 3 * MIB);
        check("/chunked", 3 * MIB);
        check("/plain", 2 * MIB);
        assertEquals(0, cluster.getNamesystem().getCorruptReplicaBlocks());
    }

    @Test
    public void aLaterPlainReplicaWinsOverAForgottenOne() throws Exception {
        start(1);
        write("/file", MIB, 1);
        stopNode();
        List<File> old = onDisk("blk_.*");
        List<byte[]> bytes = List.of(Files.readAllBytes(old.get(0).toPath()), Files.readAllBytes(old.get(1).toPath()));
        Unpack.run(volumes);
        startNode(false);
        append("/file", 2 * MIB);
        for (boolean unpack : new boolean[] {true, false}) {
            stopNode();
            Files.createDirectories(old.get(0).toPath().getParent());
            for (int i = 0; i < 2; i++) Files.write(old.get(i).toPath(), bytes.get(i));
            if (unpack) assertEquals(0, Unpack.run(volumes));
            startNode(!unpack);
            check("/file", 2 * MIB);
            assertEquals(List.of(), onDisk(CHUNKED));
        }
    }

    @Test
    public void unpackKeepsADamagedReplicaAndDoesTheRest() throws Exception {
        start(1);
        write("/bad", MIB, 1);
        damage(onDisk(CHUNKED).get(0), 500_000);
        write("/good", MIB, 1);
        stopNode();
        assertEquals(1, Unpack.run(volumes));
        assertEquals(1, onDisk(CHUNKED).size());
        assertEquals(1, onDisk(PLAIN).size());
        assertEquals(1, Unpack.run(folder.getRoot().getPath()));
        startNode(false);
        check("/good", MIB);
    }

    @Test
    public void aReadReportsDamage() throws Exception {
        start(1);
        write("/file", MIB, 1);
        damage(onDisk(CHUNKED).get(0), 500_000);
        byte[] sound = new byte[400_000];
        files.open(new Path("/file")).readFully(0, sound);
        assertThrows(IOException.class, () -> read("/file"));
        waitUntil(() -> lastBlock("/file").isCorrupt());
    }

    @Test
    public void theScannerFindsDamageAndAMissingFile() throws Exception {
        var allow = Class.forName(DataNode.class.getPackageName() + ".BlockScanner$Conf")
                .getDeclaredField("allowUnitTestSettings");
        allow.setAccessible(true);
        allow.set(null, true);
        start(1);
        write("/damaged", MIB, 1);
        write("/missing", MIB + 1, 1);
        stopNode();
        nodeConf.setLong("internal.dfs.datanode.scan.period.ms.key", 1000);
        File damaged = onDisk("blk_\\d+\\." + MIB).get(0), missing = onDisk("blk_\\d+\\." + (MIB + 1)).get(0);
        damage(damaged, 500_000);
        startNode(true);
        Files.delete(missing.toPath());
        waitUntil(() -> cluster.getNamesystem().getCorruptReplicaBlocks() == 1 && reported() == 1);
    }

    @Test
    public void aDamagedReplicaIsReplaced() throws Exception {
        start(2);
        write("/file", MIB, 2);
        File file = onDisk(CHUNKED).get(0);
        damage(file, 500_000);
        ExtendedBlock block = lastBlock("/file").getBlock();
        assertThrows(IOException.class, () -> node().getFSDataset().getBlockInputStream(block, 0).readAllBytes());
        waitUntil(() -> cluster.getNamesystem().getCorruptReplicaBlocks() == 1);
        check("/file", MIB);
        cluster.startDataNodes(conf, 1, true, null, null);
        waitUntil(() -> !file.exists());
        cluster.stopDataNode(1);
        check("/file", MIB);
    }

    @Test
    public void theBalancerMovesBlocks() throws Exception {
        conf.setInt("dfs.blocksize", MIB);
        conf.setInt("dfs.balancer.getBlocks.min-block-size", 1);
        conf.setInt("dfs.balancer.movedWinWidth", 2000);
        start(1);
        write("/file", 20 * MIB, 1);
        cluster.startDataNodes(conf, 1, true, null, null);
        for (DataNode node : cluster.getDataNodes())
            try (var all = node.getFSDataset().getFsVolumeReferences()) {
                all.forEach(volume -> ((FsVolumeImpl) volume).setCapacityForTesting(20 * MIB));
            }
        cluster.triggerHeartbeats();
        var tool = Class.forName(Balancer.class.getName() + "$Cli").getDeclaredConstructor();
        tool.setAccessible(true);
        assertEquals(0, ToolRunner.run(cluster.getConfiguration(0), (Tool) tool.newInstance(), new String[0]));
        waitUntil(() -> reported() <= 14);
        check("/file", 20 * MIB);
        assertEquals(List.of(), onDisk(PLAIN));
    }

    @Test
    public void aMoveBetweenVolumesGivesAPlainBlock() throws Exception {
        start(1);
        write("/file", MIB + 1, 1);
        ExtendedBlock block = lastBlock("/file").getBlock();
        var dataset = node().getFSDataset();
        try (var all = dataset.getFsVolumeReferences()) {
            dataset.moveBlockAcrossVolumes(block, all.get(all.get(0) == dataset.getVolume(block) ? 1 : 0));
        }
        check("/file", MIB + 1);
        assertEquals(List.of(), onDisk(CHUNKED));
    }

    @Test
    public void aVolumeIsRemovedAndAddedWhileRunning() throws Exception {
        start(1);
        write("/file", 2 * BLOCK, 1);
        String key = "dfs.datanode.data.dir", both = node().getConf().get(key);
        node().reconfigurePropertyImpl(key, both.split(",")[0]);
        assertEquals(1, reported());
        node().reconfigurePropertyImpl(key, both);
        assertEquals(2, reported());
        cluster.triggerBlockReports();
        check("/file", 2 * BLOCK);
    }

    @Test
    public void theTrashOfARollingUpgradeGetsPlainBlocks() throws Exception {
        start(1);
        write("/file", MIB + 1, 1);
        files.setSafeMode(SafeModeAction.ENTER);
        files.rollingUpgrade(RollingUpgradeAction.PREPARE);
        files.setSafeMode(SafeModeAction.LEAVE);
        waitUntil(() -> node().getFSDataset().trashEnabled(cluster.getNamesystem().getBlockPoolId()));
        files.delete(new Path("/file"), false);
        waitUntil(() -> onDisk("blk_.*").stream().filter(file -> file.getPath().contains("/trash/")).count() == 2);
        stopNode();
        cluster.restartNameNode("-rollingUpgrade", "rollback");
        stopped.setDnArgs("-rollback");
        startNode(true);
        cluster.waitClusterUp();
        check("/file", MIB + 1);
    }

    @Test
    public void badSettingsAreNamed() {
        for (String setting : List.of("method=adios", "method=null", "method=", "chunk-size=0", "chunk-size=2g",
                "chunk-size=1MB", "chunk-size=", "buffer-size=-1", "buffer-size=9999999e", "early-close=yes")) {
            Configuration bad = new Configuration(false);
            String[] pair = setting.split("=", 2);
            bad.set(BERTH + pair[0], pair[1]);
            assertTrue(setting, assertThrows(IOException.class, () -> new Settings(bad)).getMessage()
                    .startsWith(BERTH + pair[0] + " is "));
        }
    }
}
