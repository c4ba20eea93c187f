import java.io.OutputStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.http.server.HttpFSServerWebServer;

/** HttpFS before a cluster without Kerberos. It reads its settings from files, in httpfs/. */
final class Gateway {
    /** Gives its URL. */
    static String start(Configuration client) throws Exception {
        Path home = Files.createDirectories(Path.of("httpfs").toAbsolutePath());
        for (String use : new String[] {"home", "config", "log", "temp"})
            System.setProperty("httpfs." + use + ".dir", home.toString());
        try (var logging = Gateway.class.getResourceAsStream("log4j.properties")) {
            Files.write(home.resolve("httpfs-log4j.properties"), logging.readAllBytes());
        }
        save(client, home.resolve("core-site.xml"));
        Configuration own = new Configuration(false);
        own.set("httpfs.http.hostname", "localhost");
        own.set("httpfs.http.port", "0");
        save(own, home.resolve("httpfs-site.xml"));

        var constructor = HttpFSServerWebServer.class.getDeclaredConstructor(
                Configuration.class, Configuration.class);
        constructor.setAccessible(true);
        HttpFSServerWebServer server = constructor.newInstance(own, new Configuration(false));
        server.start();
        URL url = server.getUrl();
        return "webhdfs://localhost:" + url.getPort();
    }

    private static void save(Configuration conf, Path file) throws Exception {
        try (OutputStream out = Files.newOutputStream(file)) {
            conf.writeXml(out);
        }
    }
}
