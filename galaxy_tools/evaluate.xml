<tool id="stemloom_evaluate" name="Stemloom evaluate" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>measures an alignment against a reference</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0447"/>
    <command><![CDATA[
        #set $datasets = [$reference, $test]
        @LINKS@
        stemloom evaluate '${named($reference)}' '${named($test)}'
        --format tsv -o '$table'
        @COMMON@
    ]]></command>
    <inputs>
        <param name="reference" type="data" format="@RNA_FORMATS@" label="Reference alignment"/>
        <param name="test" type="data" format="@RNA_FORMATS@" label="Alignment to judge" help="Of the same RNAs."/>
        <expand macro="extras"/>
    </inputs>
    <outputs>
        <expand macro="table" what="accuracy"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="reference" value="reference.sto"/>
            <param name="test" value="test.sto"/>
            <expand macro="has" name="table" ftype="tabular" text="0.66666"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Says how well an alignment and its consensus structure agree with a trusted one; 1 is perfect.

**Example**

If the reference aligns 9 pairs of positions, and yours has 6 of those, the sum-of-pairs score
(``sps``) is 0.67. ``alignment_f1`` also counts what yours aligns in excess, and ``structure_f1``
does the same for base pairs.
    ]]></help>
    <expand macro="citations"/>
</tool>
