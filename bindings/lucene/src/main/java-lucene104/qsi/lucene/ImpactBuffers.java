package qsi.lucene;

import org.apache.lucene.index.FreqAndNormBuffer;
import qsi.Postings;

/** Impacts as Lucene takes them from 10.4 on. */
final class ImpactBuffers extends QsiImpacts {
    private final FreqAndNormBuffer[] buffers = {new FreqAndNormBuffer(), new FreqAndNormBuffer()};

    ImpactBuffers(Postings postings, int maxDoc) {
        super(postings, maxDoc);
    }

    @Override
    public FreqAndNormBuffer getImpacts(int level) {
        Level from = level(level);
        FreqAndNormBuffer buffer = buffers[level];
        buffer.size = 0;
        for (int i = 0; i < from.size; i++) buffer.add(from.counts[i], from.norms[i]);
        return buffer;
    }
}
