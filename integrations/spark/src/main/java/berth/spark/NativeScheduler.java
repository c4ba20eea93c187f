package berth.spark;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** berth/scheduler.h, from the library inside the jar. One thread at a time may use a handle. */
final class NativeScheduler {
    private static boolean loaded;

    private NativeScheduler() {}

    static synchronized void load() throws IOException {
        if (loaded) return;
        String system = System.getProperty("os.name") + "-" + System.getProperty("os.arch");
        try (InputStream in = NativeScheduler.class.getResourceAsStream("libberth-" + system + ".so")) {
            if (in == null) throw new IOException("the jar was not built for " + system);
            Path folder = Files.createTempDirectory("berth");
            Path file = folder.resolve("libberth.so");
            try {
                Files.copy(in, file, StandardCopyOption.REPLACE_EXISTING);
                System.load(file.toString());
            } finally {
                Files.deleteIfExists(file);
                Files.delete(folder);
            }
        }
        loaded = true;
    }

    static native long create(double patience);

    static native void free(long handle);

    static native void join(long handle, long node, long rack, int slots, double now);

    /** The tasks are flattened as native_scheduler.c says. */
    static native void addJob(long handle, long job, long[] tasks, int count, double now);

    static native void endJob(long handle, long job, double now);

    /** The attempt, the task, and each input's replica or -1; or 0 and the microseconds to wait. */
    static native long[] ask(long handle, long node, long job, double now);

    /** The replica for the next input, or -1. */
    static native int readDone(long handle, long attempt, int input, double now);

    static native void end(long handle, long attempt, boolean finished, double now);
}
