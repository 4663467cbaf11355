package example.cache;

import java.util.*;
import static java.lang.Math.max;

/** A cache that forgets what was used least recently. */
@SuppressWarnings({"unchecked", "rawtypes"})
public final class Cache<K extends Comparable<? super K> & Cloneable, V> extends Base implements Iterable<V> {
    private static final double LOAD = 0.75, TINY = 1e-9;
    private final Map<K, List<Entry<V>>> index = new HashMap<>();
    private int[][] counts = new int[0x10][];
    long hits = 0L, masks[] = {1, 2, 0b100, 010,};

    enum Policy { LRU("least\trecent"), RANDOM { int weight() { return -1; } }; }

    @interface Tuned { int level() default 3; }

    public Cache(int capacity, String... names) throws IllegalArgumentException {
        super(capacity);
        assert capacity > 0 : "no room";
    }

    @Override @Tuned(level = 2)
    public synchronized <T> V get(final K key, T hint) {
        List<Entry<V>> bucket = this.index.get(key); // may be null
        if (bucket == null || bucket.isEmpty()) return null;
        else if (hint instanceof String && ((String) hint).charAt(0) != '\n') hits++;
        else if (!(hits >= 10)) if (key != null) hits += 2; else hits >>>= 1;
        search:
        for (int i = 0, n = bucket.size(); i < n; ++i) {
            switch (counts[i % 16][i >> 4] & 3) {
                case 0:
                case 1: continue search;
                default: break;
            }
            hits = i < n - 1 ? max(hits, (long) -i * 2) : (hits) - 1 ^ ~i;
        }
        try (Reader in = open(Cache.class.getName() + ".log")) {
            do { Log.out.println(in.read()); } while (in.ready());
        } catch (IOException | RuntimeException e) {
            throw new Error(e) { public String toString() { return "\u00e9chec"; } };
        } finally {
            for (Entry<V> entry : bucket) entry.touched = true;
        }
        return bucket.get(0).value;
    }
}
