import java.io.File;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.minikdc.MiniKdc;
import org.apache.hadoop.security.UserGroupInformation;

/**
 * Kerberos and TLS for a cluster. A client finds what it needs in the current directory: krb5.conf,
 * alice.keytab or superuser.keytab, and ca.pem.
 */
final class Realm {
    private static final String PASSWORD = "only-for-tests";
    private static final int CERTIFIED_NODES = 16;

    static void secure(Configuration conf) throws Exception {
        String keytab = new File("hdfs.keytab").getAbsolutePath();
        String realm = startKdc(keytab);
        makeCertificate();
        for (String server : new String[] {"dfs.namenode", "dfs.datanode"}) {
            conf.set(server + ".kerberos.principal", "hdfs/localhost@" + realm);
            conf.set(server + ".keytab.file", keytab);
        }
        for (String filter : new String[] {"dfs.web.authentication", "hadoop.http.authentication"}) {
            conf.set(filter + ".kerberos.principal", "HTTP/localhost@" + realm);
            conf.set(filter + ".kerberos.keytab", keytab);
        }
        conf.set("hadoop.security.authentication", "kerberos");
        conf.set("hadoop.http.authentication.type", "kerberos");
        conf.set("dfs.block.access.token.enable", "true");
        conf.set("dfs.data.transfer.protection", "authentication");
        conf.set("dfs.http.policy", "HTTPS_ONLY");
        UserGroupInformation.setConfiguration(conf);
    }

    private static String startKdc(String keytab) throws Exception {
        Properties settings = MiniKdc.createConf();
        settings.setProperty(MiniKdc.KDC_BIND_ADDRESS, "127.0.0.1");
        MiniKdc kdc = new MiniKdc(settings, new File("tmp").getAbsoluteFile());
        kdc.start();
        kdc.createPrincipal(new File(keytab), "hdfs/localhost", "HTTP/localhost");
        kdc.createPrincipal(new File("alice.keytab"), "alice");
        kdc.createPrincipal(new File("superuser.keytab"), "hdfs");
        Files.writeString(Path.of("krb5.conf"), """
                [libdefaults]
                default_realm = %1$s
                udp_preference_limit = 1
                dns_lookup_kdc = false
                dns_canonicalize_hostname = false
                qualify_shortname = ""
                [realms]
                %1$s = {
                kdc = 127.0.0.1:%2$d
                }
                """.formatted(kdc.getRealm(), kdc.getPort()));
        return kdc.getRealm();
    }

    /** One self-signed certificate names every server. */
    private static void makeCertificate() throws Exception {
        String names = "dns:localhost";
        for (int i = 0; i < CERTIFIED_NODES; i++) names += ",dns:dn" + i + ".localhost";
        Files.deleteIfExists(Path.of("tls.p12"));
        keytool("-genkeypair -keyalg EC -dname CN=localhost -ext san=" + names);
        keytool("-exportcert -rfc -file ca.pem");
        for (String side : new String[] {"server", "client"}) {
            Configuration tls = new Configuration(false);
            for (String store : new String[] {"keystore", "truststore"}) {
                tls.set("ssl." + side + "." + store + ".location", "tls.p12");
                tls.set("ssl." + side + "." + store + ".password", PASSWORD);
            }
            tls.set("ssl." + side + ".keystore.keypassword", PASSWORD);
            try (OutputStream out = Files.newOutputStream(Path.of("ssl-" + side + ".xml"))) {
                tls.writeXml(out);
            }
        }
    }

    private static void keytool(String words) throws Exception {
        String line = "keytool " + words + " -keystore tls.p12 -storepass " + PASSWORD;
        if (new ProcessBuilder(line.split(" ")).inheritIO().start().waitFor() != 0)
            throw new IllegalStateException(line + " failed");
    }
}
