package berth.jni;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;

/** Loads the library that the build has put inside a jar. */
public final class NativeLibrary {
    private static final Set<String> LOADED = new HashSet<>();

    private NativeLibrary() {}

    /** The name is the jar's artifact. A second call does nothing. */
    public static synchronized void load(String name) throws IOException {
        if (LOADED.contains(name)) return;
        String system = System.getProperty("os.name") + "-" + System.getProperty("os.arch");
        try (InputStream in = NativeLibrary.class.getResourceAsStream("lib" + name + "-" + system + ".so")) {
            if (in == null) throw new IOException("the jar was not built for " + system);
            Path folder = Files.createTempDirectory("berth");
            Path file = folder.resolve("lib" + name + ".so");
            try {
                Files.copy(in, file);
                System.load(file.toString());
            } finally {
                Files.deleteIfExists(file);
                Files.delete(folder);
            }
        }
        LOADED.add(name);
    }
}
