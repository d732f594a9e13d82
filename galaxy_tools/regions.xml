<tool id="stemloom_regions" name="Stemloom conserved regions" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>ranks the conserved structures of a long alignment</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0448"/>
    <command><![CDATA[
        #set $datasets = [$records]
        @LINKS@
        stemloom regions '${named($records)}'
        --max-width $max_width
        --min-pairs $min_pairs
        --format tsv -o '$table'
        @COMMON@
    ]]></command>
    <inputs>
        <param name="records" type="data" format="stockholm,clustal,fasta,maf,phylip,json,txt" label="Alignment" help="With a consensus structure, as from Stemloom multiple alignment."/>
        <param argument="--max-width" type="integer" value="300" min="1" label="Widest region, in columns"/>
        <param argument="--min-pairs" type="integer" value="4" min="1" label="Fewest pairs in a region"/>
        <expand macro="extras"/>
    </inputs>
    <outputs>
        <expand macro="table" what="regions"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="records" value="reference.sto"/>
            <param name="min_pairs" value="1"/>
            <expand macro="has" name="table" ftype="tabular" text="score.*\n.*\t1\t"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Ranks the structured regions of an alignment by how well its rows keep them, and gives each region's
place in every RNA. The score ranks, and is no test of significance.

**Example**

Align some viral genomes with *Stemloom multiple alignment*, and give the result here. The picture
shows the regions along the genome.
    ]]></help>
    <expand macro="citations"/>
</tool>
