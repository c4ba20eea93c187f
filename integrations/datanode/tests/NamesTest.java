import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import berth.datanode.Pool;
import berth.datanode.Settings;
import java.io.File;
import java.nio.file.Files;
import java.util.List;
import java.util.Random;
import org.apache.hadoop.fs.FileUtil;
import org.junit.Test;

/** Fuzzes the names that a DataNode finds beside a replica when it starts. */
public final class NamesTest extends Case {
    private static final String[] OWN = {"blk_7.1000", "blk_7_1001.meta", "blk_7.rbw", "blk_7.tmp", "blk_7.restart"};
    private static final String[] PIECES = {"0", "00", "-", "+", ".", "_", " ", "\n", "~", "99999999999999999999"};

    /** No edit of this kind gives another name that the store itself would write for block 7. */
    private static String misspell(Random random) {
        String name = OWN[random.nextInt(OWN.length)], piece = PIECES[random.nextInt(PIECES.length)];
        int at = random.nextInt(name.length() + 1);
        boolean lengthens = piece.startsWith("0") && at > 0 && Character.isDigit(name.charAt(at - 1));
        return lengthens || piece.equals("-") && at == 4
                ? misspell(random)
                : name.substring(0, at) + piece + name.substring(at);
    }

    @Test
    public void aStrangersFileIsLeftAloneAndHidesNoReplica() throws Exception {
        Random random = new Random(1);
        for (int trial = 0; trial < 2000; trial++) {
            Pool pool = new Pool(folder.getRoot(), new Settings(conf));
            File directory = pool.directory(7);
            Files.createDirectories(directory.toPath());
            String stranger = misspell(random);
            for (String name : List.of(OWN[0], OWN[1], stranger)) Files.createFile(new File(directory, name).toPath());
            List<Pool.Found> found = pool.open();
            assertEquals(stranger, 1, found.size());
            assertEquals(stranger, "blk_7_1001", found.get(0).block.toString());
            assertEquals(stranger, 1000, found.get(0).block.getNumBytes());
            assertEquals(stranger, 3, directory.list().length);
            assertTrue(FileUtil.fullyDelete(directory));
        }
    }
}
