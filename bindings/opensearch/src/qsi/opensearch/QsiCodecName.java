package qsi.opensearch;

import java.util.Set;
import org.apache.lucene.codecs.FilterCodec;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.opensearch.index.codec.CodecAliases;

/** Makes {@code qsi} a valid {@code index.codec}, which must be the name or alias of a codec that Lucene has loaded. */
public final class QsiCodecName extends FilterCodec implements CodecAliases {
    /** For Lucene's service loader. */
    public QsiCodecName() {
        super("QsiCodecName", new Lucene104Codec());
    }

    @Override
    public Set<String> aliases() {
        return Set.of(QsiPlugin.CODEC);
    }
}
