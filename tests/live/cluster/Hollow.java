import java.io.DataOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.crypto.CryptoProtocolVersion;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.AddBlockFlag;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.protocol.Block;
import org.apache.hadoop.hdfs.protocol.ClientProtocol;
import org.apache.hadoop.hdfs.protocol.ExtendedBlock;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.server.datanode.BlockMetadataHeader;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.LocalReplicaInPipeline;
import org.apache.hadoop.hdfs.server.datanode.ReplicaHandler;
import org.apache.hadoop.hdfs.server.datanode.SimulatedFSDataset;
import org.apache.hadoop.hdfs.server.namenode.NotReplicatedYetException;
import org.apache.hadoop.io.EnumSetWritable;
import org.apache.hadoop.util.DataChecksum;

/**
 * A file without contents. The NameNode places each block, as for a writer outside the cluster, and
 * each chosen DataNode picks a disk and records the length; no bytes are sent.
 */
final class Hollow {
    private static final String CLIENT = "hollow";
    private static final int MOST_WAITS = 60_000;

    static void write(MiniDFSCluster hdfs, int active, String path, Map<String, String> options)
            throws Exception {
        ClientProtocol names = hdfs.getNameNodeRpc(active);
        long blockBytes = Long.parseLong(options.getOrDefault("block", "1048576"));
        long file = names.create(path, FsPermission.getFileDefault(), CLIENT,
                new EnumSetWritable<>(EnumSet.of(CreateFlag.CREATE)), true,
                Short.parseShort(options.getOrDefault("replicas", "3")), blockBytes,
                CryptoProtocolVersion.supported(), null, null).getFileId();
        ExtendedBlock last = null;
        for (long left = Long.parseLong(options.get("bytes")); left > 0; left -= blockBytes) {
            LocatedBlock placed = addBlock(names, path, file, last);
            last = new ExtendedBlock(placed.getBlock().getBlockPoolId(),
                    new Block(placed.getBlock().getLocalBlock()));
            last.setNumBytes(Math.min(left, blockBytes));
            store(hdfs, placed, last);
        }
        for (int waits = 0; !names.complete(path, CLIENT, last, file); waits++) pause(waits);
    }

    private static LocatedBlock addBlock(
            ClientProtocol names, String path, long file, ExtendedBlock last) throws Exception {
        for (int waits = 0; ; waits++) {
            try {
                return names.addBlock(path, CLIENT, last, null, file, null,
                        EnumSet.of(AddBlockFlag.IGNORE_CLIENT_LOCALITY));
            } catch (NotReplicatedYetException early) {
                pause(waits);
            }
        }
    }

    private static void store(MiniDFSCluster hdfs, LocatedBlock placed, ExtendedBlock block)
            throws IOException {
        for (int i = 0; i < placed.getLocations().length; i++) {
            DataNode node = hdfs.getDataNode(placed.getLocations()[i].getIpcPort());
            String disk = placed.getStorageIDs()[i];
            if (node.getFSDataset() instanceof SimulatedFSDataset storage)
                storage.injectBlocks(block.getBlockPoolId(), List.of(block.getLocalBlock()));
            else
                disk = storeSparse(node, placed.getStorageTypes()[i], disk, block);
            node.notifyNamenodeReceivedBlock(block, null, disk, false);
        }
    }

    /** The NameNode's choice of disk is only a hint, as in any write. Gives the DataNode's. */
    private static String storeSparse(DataNode node, StorageType type, String hint, ExtendedBlock block)
            throws IOException {
        try (ReplicaHandler handler = node.getFSDataset().createRbw(type, hint, block, false)) {
            LocalReplicaInPipeline replica = (LocalReplicaInPipeline) handler.getReplica();
            try (var data = new RandomAccessFile(replica.getBlockFile(), "rw");
                    var sums = new DataOutputStream(new FileOutputStream(replica.getMetaFile()))) {
                data.setLength(block.getNumBytes());
                BlockMetadataHeader.writeHeader(
                        sums, DataChecksum.newDataChecksum(DataChecksum.Type.NULL, 512));
            }
            replica.setNumBytes(block.getNumBytes());
            node.getFSDataset().finalizeBlock(block, false);
            return replica.getStorageUuid();
        }
    }

    private static void pause(int waits) throws Exception {
        if (waits > MOST_WAITS) throw new IOException("the DataNodes did not report a block");
        Thread.sleep(1);
    }
}
