package berth.datanode;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.datanode.DataStorage;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.FsDatasetSpi;
import org.apache.hadoop.hdfs.server.datanode.fsdataset.impl.ChunkDataset;
import org.apache.hadoop.util.VersionInfo;

/** The value for dfs.datanode.fsdataset.factory. */
public final class ChunkStoreFactory extends FsDatasetSpi.Factory<ChunkDataset> {
    @Override
    public ChunkDataset newInstance(DataNode node, DataStorage storage, Configuration conf) throws IOException {
        if (!VersionInfo.getVersion().startsWith("3.4."))
            throw new IOException("berth-datanode.jar is for Hadoop 3.4, and this is " + VersionInfo.getVersion());
        return new ChunkDataset(node, storage, conf, new Settings(conf));
    }
}
