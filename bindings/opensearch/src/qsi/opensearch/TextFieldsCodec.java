package qsi.opensearch;

import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.FilterCodec;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.codecs.perfield.PerFieldPostingsFormat;
import org.opensearch.index.mapper.MappedFieldType;
import org.opensearch.index.mapper.MapperService;
import org.opensearch.index.mapper.TextFieldMapper.TextFieldType;

/** The index's usual codec, with another postings format for text. It keeps the name, so that codec reads it. */
final class TextFieldsCodec extends FilterCodec {
    private final PostingsFormat byField;

    /** A closed index has null for its mappings, and writes nothing. */
    TextFieldsCodec(Codec usual, PostingsFormat forText, MapperService mappings) {
        super(usual.getName(), usual);
        byField = new PerFieldPostingsFormat() {
            @Override
            public PostingsFormat getPostingsFormatForField(String field) {
                MappedFieldType type = mappings == null ? null : mappings.fieldType(field);
                if (type != null && type.unwrap() instanceof TextFieldType) return forText;
                return ((PerFieldPostingsFormat) usual.postingsFormat()).getPostingsFormatForField(field);
            }
        };
    }

    @Override
    public PostingsFormat postingsFormat() {
        return byField;
    }
}
