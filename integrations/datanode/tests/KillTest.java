import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import berth.datanode.Unpack;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.hdfs.DFSOutputStream;
import org.apache.hadoop.hdfs.DFSTestUtil;
import org.junit.Test;

/** The short test: write, kill the only DataNode, and read; then unpack, and read from a stock one. */
public class KillTest extends ProcessCase {
    @Test
    public void whatWasClosedOrSyncedSurvives() throws Exception {
        NodeProcess node = node().start();
        write("/closed", BLOCK + 1234, 1);
        FSDataOutputStream synced = create("/synced", 1), flushed = create("/flushed", 1);
        writeUpTo(flushed, 300_001);
        flushed.hflush();
        writeUpTo(synced, 700_001);
        synced.hsync();
        // The checksum of the last synced bytes is overwritten, for data that is not yet durable.
        writeUpTo(synced, 3 * MIB);
        waitUntil(() -> read("/synced") > 2 * MIB);
        node.kill();
        for (FSDataOutputStream out : new FSDataOutputStream[] {synced, flushed})
            DFSTestUtil.abortStream((DFSOutputStream) out.getWrappedStream());
        assertEquals(4, onDisk(CHUNKED).size());
        assertEquals(0, onDisk(PLAIN).size());

        node.start();
        recoverLease("/synced");
        recoverLease("/flushed");
        int kept = read("/synced");
        assertTrue(kept + " bytes are left", kept >= 700_001);
        check("/flushed", 300_001);
        check("/closed", BLOCK + 1234);

        node.kill();
        assertEquals(0, Unpack.run(node.volume.getPath()));
        assertEquals(0, onDisk(CHUNKED).size());
        node.conf.set(FACTORY, STOCK);
        node.start();
        check("/synced", kept);
        check("/closed", BLOCK + 1234);
    }
}
