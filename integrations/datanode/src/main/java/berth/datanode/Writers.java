package berth.datanode;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import org.apache.hadoop.util.Daemon;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** All that one DataNode has acknowledged and holds only in memory: open streams, and early closes. */
public final class Writers {
    static final Logger LOG = LoggerFactory.getLogger(Writers.class);
    private static final int MOST_EARLY_CLOSES = 8;

    final Settings settings;
    final Set<ChunkOutput> open = ConcurrentHashMap.newKeySet();
    final Semaphore earlyCloses = new Semaphore(MOST_EARLY_CLOSES, true);
    final ExecutorService closer = Executors.newCachedThreadPool(new Daemon.DaemonFactory());

    public Writers(Settings settings) {
        this.settings = settings;
    }

    /** For work that takes the dataset's locks, asked for while a file's is held. */
    public void later(Runnable work) {
        closer.execute(work);
    }

    /** To be called each second. */
    public void syncWaiting() {
        open.forEach(stream -> stream.tick(false));
    }

    /** Makes all of it durable, before the process ends. */
    public void drain() {
        open.forEach(stream -> stream.tick(true));
        earlyCloses.acquireUninterruptibly(MOST_EARLY_CLOSES);
        earlyCloses.release(MOST_EARLY_CLOSES);
    }
}
