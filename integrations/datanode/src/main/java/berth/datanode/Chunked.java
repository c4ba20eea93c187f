package berth.datanode;

import java.io.IOException;
import java.io.InputStream;
import org.apache.hadoop.hdfs.server.common.HdfsServerConstants.ReplicaState;
import org.apache.hadoop.hdfs.server.datanode.ReplicaInfo;

/** A replica whose data is in the chunk store. */
public interface Chunked {
    ChunkFile file();

    default InputStream read(long offset, Runnable whenDamaged) throws IOException {
        return new ChunkInput(file(), offset, whenDamaged);
    }

    /** The replica, or the one that it is a recovery of; null if that is plain or absent. */
    static Chunked of(ReplicaInfo replica) {
        boolean wraps = replica != null && replica.getState() == ReplicaState.RUR;
        ReplicaInfo own = wraps ? replica.getOriginalReplica() : replica;
        return own instanceof Chunked ? (Chunked) own : null;
    }
}
