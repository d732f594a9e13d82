<tool id="stemloom_convert" name="Stemloom convert" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>writes RNAs or alignments in another format</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0335"/>
    <command><![CDATA[
        #set $datasets = [$records]
        @LINKS@
        stemloom convert
        @RECORDS@
        --format $format
        $keep_gaps
        -o '$converted'
        @RESOURCES@
    ]]></command>
    <inputs>
        <expand macro="records" label="RNAs or alignments"/>
        <param argument="--format" type="select" label="Write">
            <option value="text" selected="true">Plain text</option>
            <option value="dbn">Dot-bracket</option>
            <option value="fasta">FASTA</option>
            <option value="tsv">Table</option>
            <option value="bases">Table by base</option>
            <option value="ct">CT</option>
            <option value="bpseq">BPSEQ</option>
            <option value="stockholm">Stockholm</option>
            <option value="clustal">Clustal</option>
            <option value="json">Stemloom's JSON</option>
            <option value="pp">LocARNA's pair probabilities</option>
            <option value="locarna">LocARNA's FASTA with anchors</option>
        </param>
        <param argument="--keep-gaps" type="boolean" truevalue="--keep-gaps" falsevalue="" label="Keep alignments aligned" help="Stockholm and Clustal always do."/>
    </inputs>
    <outputs>
        <data name="converted" format="txt" label="${tool.name} on ${on_string}: ${format}">
            <change_format>
                <when input="format" value="dbn" format="dbn"/>
                <when input="format" value="fasta" format="fasta"/>
                <when input="format" value="tsv" format="tabular"/>
                <when input="format" value="bases" format="tabular"/>
                <when input="format" value="ct" format="ct"/>
                <when input="format" value="stockholm" format="stockholm"/>
                <when input="format" value="clustal" format="clustal"/>
                <when input="format" value="json" format="json"/>
            </change_format>
        </data>
    </outputs>
    <tests>
        <test expect_num_outputs="1">
            <param name="records" value="trna.dbn"/>
            <param name="format" value="ct"/>
            <expand macro="has" name="converted" ftype="ct" text="76 +alanine"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Converts between RNA formats. The input's format is told from its content. Whatever the new format
cannot hold is named in the dataset's details.

**Example**

``GAAAC`` with the structure ``(...)`` becomes, as BPSEQ::

    1 G 5
    2 A 0
    3 A 0
    4 A 0
    5 C 1
    ]]></help>
    <expand macro="citations"/>
</tool>
