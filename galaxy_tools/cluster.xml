<tool id="stemloom_cluster" name="Stemloom families" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>sorts many RNAs into families</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0291"/>
    <command><![CDATA[
        #set $datasets = [$records, $advanced.shape, $advanced.dms]
        @LINKS@
        stemloom cluster
        @RECORDS@
        --stringency $stringency
        --mode $mode
        --format tsv -o '$table' --split families
        @ADVANCED@
        @COMMON@
    ]]></command>
    <inputs>
        <expand macro="records" help="Up to thousands, with or without structures."/>
        <param argument="--stringency" type="float" value="1.0" min="0.25" max="3" label="Stringency" help="Lower gives more complete families, and higher purer ones."/>
        <param argument="--mode" type="select" label="In each family, align">
            <option value="global" selected="true">Each RNA from end to end</option>
            <option value="local">The part that they share</option>
        </param>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <expand macro="probing"/>
        </section>
    </inputs>
    <outputs>
        <expand macro="table" what="family of each RNA"/>
        <collection name="alignments" type="list" label="${tool.name} on ${on_string}: alignment of each family">
            <discover_datasets pattern="(?P&lt;designation&gt;.+)\.sto" directory="families" format="stockholm"/>
        </collection>
        <data name="singletons" format="dbn" from_work_dir="families/singletons.dbn" label="${tool.name} on ${on_string}: RNAs without relatives"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="4">
            <param name="records" value="families.fa"/>
            <expand macro="has" name="table" ftype="tabular" text="fork_1\t[12]"/>
            <output_collection name="alignments" type="list" count="2">
                <element name="cluster_1" ftype="stockholm">
                    <assert_contents>
                        <has_text text="SS_cons"/>
                    </assert_contents>
                </element>
            </output_collection>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Sorts RNAs into families by sequence and structure, with no threshold to choose, and aligns each
family. Unrelated RNAs stay alone.

**Example**

A thousand candidates from a screen give a table of name and family, and a collection of alignments.
Run *Stemloom draw* on the collection for a figure of each, or *Stemloom scan* to find more members.
    ]]></help>
    <expand macro="citations">
        <expand macro="sankoff"/>
    </expand>
</tool>
