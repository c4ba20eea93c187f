import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.net.Socket;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.hdfs.DFSUtil;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.NameNodeProxies;
import org.apache.hadoop.hdfs.protocol.DatanodeID;
import org.apache.hadoop.hdfs.protocol.datatransfer.DataTransferProtocol;
import org.apache.hadoop.hdfs.protocol.datatransfer.IOStreamPair;
import org.apache.hadoop.hdfs.protocol.datatransfer.Op;
import org.apache.hadoop.hdfs.protocol.datatransfer.TrustedChannelResolver;
import org.apache.hadoop.hdfs.protocol.datatransfer.sasl.DataTransferSaslUtil;
import org.apache.hadoop.hdfs.protocol.datatransfer.sasl.SaslDataTransferClient;
import org.apache.hadoop.hdfs.protocol.proto.DataTransferProtos.BlockOpResponseProto;
import org.apache.hadoop.hdfs.protocol.proto.DataTransferProtos.OpBlockChecksumProto;
import org.apache.hadoop.hdfs.protocol.proto.DataTransferProtos.OpReplaceBlockProto;
import org.apache.hadoop.hdfs.protocol.proto.DataTransferProtos.Status;
import org.apache.hadoop.hdfs.protocolPB.PBHelperClient;
import org.apache.hadoop.hdfs.security.token.block.BlockTokenIdentifier;
import org.apache.hadoop.hdfs.server.balancer.KeyManager;
import org.apache.hadoop.hdfs.server.protocol.BalancerProtocols;
import org.apache.hadoop.net.NetUtils;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.util.StringUtils;

/**
 * Carries the requests of berth apply to DataNodes that want block tokens, SASL or encryption, with
 * the classes that the Balancer uses. berth holds this text, compiles it against the cluster's own
 * Hadoop, and gives it the block pool. Lines go both ways, and the answers come in any order:
 *
 * <pre>
 * first    0 ready | 0 failed CAUSE
 * request  ID OP ADDRESS NAME MILLISECONDS READER'S-TOKEN HEX
 * answer   ID reply HEX | ID unreached CAUSE | ID failed CAUSE
 * </pre>
 */
public final class BerthMover {
    private static final PrintStream ANSWERS = System.out;

    private final KeyManager keys;
    private final SaslDataTransferClient sasl;

    public static void main(String[] words) throws IOException {
        System.setOut(System.err);
        BerthMover mover;
        try {
            mover = new BerthMover(words[0]);
        } catch (Exception | LinkageError cause) {
            answer("0 failed " + cause);
            System.exit(1);
            return;
        }
        answer("0 ready");
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line; (line = requests.readLine()) != null; ) {
            String[] request = line.split(" ");
            new Thread(() -> answer(request[0] + " " + mover.serve(request))).start();
        }
        System.exit(0);
    }

    /** The message of a server's exception goes on with its stack. */
    private static synchronized void answer(String text) {
        ANSWERS.println(text.replaceAll("\\n\\tat .*", "").replaceAll("\\s+", " ").trim());
        ANSWERS.flush();
    }

    private BerthMover(String pool) throws IOException {
        Configuration conf = new HdfsConfiguration();
        UserGroupInformation.setConfiguration(conf);
        AtomicBoolean isSimple = new AtomicBoolean();
        BalancerProtocols names = nameNodeOf(pool, conf, isSimple);
        keys = new KeyManager(pool, names, names.getServerDefaults().getEncryptDataTransfer(), conf);
        keys.startBlockKeyUpdater();
        sasl = new SaslDataTransferClient(conf, DataTransferSaslUtil.getSaslPropertiesResolver(conf),
                TrustedChannelResolver.getInstance(conf), isSimple);
    }

    private static BalancerProtocols nameNodeOf(String pool, Configuration conf,
            AtomicBoolean isSimple) throws IOException {
        List<String> others = new ArrayList<>();
        for (URI uri : DFSUtil.getInternalNsRpcUris(conf)) {
            try {
                BalancerProtocols names =
                        NameNodeProxies.createProxy(conf, uri, BalancerProtocols.class, isSimple)
                                .getProxy();
                if (names.versionRequest().getBlockPoolID().equals(pool)) return names;
                others.add(uri + " is another cluster");
            } catch (IOException cause) {
                others.add(uri + ": " + cause.getMessage());
            }
        }
        throw new IOException(others.isEmpty()
                ? "Hadoop's configuration names no NameNode" : String.join("; ", others));
    }

    private String serve(String[] request) {
        try (Socket socket = new Socket()) {
            int timeout = Integer.parseInt(request[4]);
            try {
                socket.connect(NetUtils.createSocketAddr(request[2]), timeout);
            } catch (IOException cause) {
                return "unreached " + cause;
            }
            socket.setSoTimeout(timeout);
            return "reply " + StringUtils.byteToHexString(exchange(socket, request).toByteArray());
        } catch (Exception | LinkageError cause) {
            return "failed " + cause;
        }
    }

    /** A checksum needs only the token that a reader gets. */
    private BlockOpResponseProto exchange(Socket socket, String[] request) throws IOException {
        byte op = Byte.parseByte(request[1]);
        byte[] message = StringUtils.hexStringToByte(request[6]);
        OpReplaceBlockProto.Builder move = null;
        Token<BlockTokenIdentifier> token = new Token<>();
        if (op == Op.REPLACE_BLOCK.code) {
            move = OpReplaceBlockProto.parseFrom(message).toBuilder();
            token = keys.getAccessToken(PBHelperClient.convert(move.getHeader().getBlock()),
                    new StorageType[] {PBHelperClient.convertStorageType(move.getStorageType())},
                    new String[0]);
        } else {
            token.decodeFromUrlString(request[5]);
        }

        int colon = request[3].lastIndexOf(':');
        String host = request[3].substring(0, colon);
        int port = Integer.parseInt(request[3].substring(colon + 1));
        IOStreamPair streams = sasl.socketSend(socket, socket.getOutputStream(),
                socket.getInputStream(), keys, token, new DatanodeID(host, host, "", port, 0, 0, 0));
        DataOutputStream out = new DataOutputStream(new BufferedOutputStream(streams.out));
        out.writeShort(DataTransferProtocol.DATA_TRANSFER_VERSION);
        out.writeByte(op);
        if (move != null) {
            move.getHeaderBuilder().setToken(PBHelperClient.convert(token));
            move.build().writeDelimitedTo(out);
        } else {
            OpBlockChecksumProto.Builder sum = OpBlockChecksumProto.parseFrom(message).toBuilder();
            sum.getHeaderBuilder().setToken(PBHelperClient.convert(token));
            sum.build().writeDelimitedTo(out);
        }
        out.flush();

        BlockOpResponseProto reply;
        do reply = BlockOpResponseProto.parseFrom(PBHelperClient.vintPrefixed(streams.in));
        while (reply.getStatus() == Status.IN_PROGRESS);
        return reply;
    }
}
