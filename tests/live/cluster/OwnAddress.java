import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configurable;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.net.StandardSocketFactory;

/**
 * Connects from the loopback address of its own DataNode or Spark executor. Without that, every
 * client would seem to be on one host, and HDFS would serve a local task from anywhere.
 */
public final class OwnAddress extends StandardSocketFactory implements Configurable {
    static final String KEY = "berth.own.address";

    private Configuration conf;
    private String address = "127.0.0.1";

    @Override
    public void setConf(Configuration given) {
        conf = given;
        Matcher executor = Pattern.compile("--hostname (127\\S+)")
                .matcher(System.getProperty("sun.java.command"));
        address = conf.get(KEY, executor.find() ? executor.group(1) : address);
    }

    @Override
    public Configuration getConf() {
        return conf;
    }

    @Override
    public Socket createSocket() throws IOException {
        Socket socket = super.createSocket();
        socket.bind(new InetSocketAddress(address, 0));
        return socket;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof OwnAddress own && own.address.equals(address);
    }

    @Override
    public int hashCode() {
        return address.hashCode();
    }
}
