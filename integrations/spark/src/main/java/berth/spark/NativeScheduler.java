package berth.spark;

import berth.jni.NativeLibrary;
import java.io.IOException;

/** berth/scheduler.h, from the library inside the jar. One thread at a time may use a handle. */
final class NativeScheduler {
    private NativeScheduler() {}

    static void load() throws IOException {
        NativeLibrary.load("berth-spark");
    }

    static native long create(double patience);

    static native void free(long handle);

    static native void join(long handle, long node, long rack, int slots, double now);

    /** The tasks are flattened as native_scheduler.c says. */
    static native void addJob(long handle, long job, long[] tasks, int count, double now);

    static native void endJob(long handle, long job, double now);

    /** The attempt, the task, and each input's replica or -1; or 0 and the microseconds to wait. */
    static native long[] ask(long handle, long node, long job, double now);

    /** The replica for the next input or -1, and 0 or the microseconds after which to tell again. */
    static native long[] readDone(long handle, long attempt, int input, double now);

    static native void end(long handle, long attempt, boolean finished, double now);
}
