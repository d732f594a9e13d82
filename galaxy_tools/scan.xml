<tool id="stemloom_scan" name="Stemloom scan" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>finds the homologues of an RNA in genomes</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0346"/>
    <command><![CDATA[
        #set $datasets = [$query, $records, $advanced.shape, $advanced.dms]
        @LINKS@
        stemloom scan '${named($query)}'
        @RECORDS@
        --max-e-value $max_e_value
        --rounds $rounds
        --format json -o '$result' --also tsv '$table' --also fasta '$sequences' --also gff3 '$features'
        --also bed '$bed' --also stockholm '$alignment'
        @ADVANCED@
        @COMMON@
    ]]></command>
    <inputs>
        <param name="query" type="data" format="@RNA_FORMATS@" label="RNA or family to look for" help="A sequence, with or without its structure, or an alignment such as an Rfam seed."/>
        <param name="records" type="data" format="fasta,fasta.gz" multiple="true" label="Genomes or transcripts" help="Of any size. Several datasets are one search."/>
        <param argument="--max-e-value" type="float" value="1.0" min="0" label="Show hits up to this E-value" help="The number of hits as good that chance would give. Trust those below 0.01."/>
        <param argument="--rounds" type="integer" value="1" min="1" max="20" label="Rounds" help="Each further round aligns the hits so far and scans with them, to find more distant homologues."/>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <param argument="--strands" type="select" label="Strands">
                <option value="both" selected="true">Both</option>
                <option value="plus">The given one, as for transcripts</option>
                <option value="minus">The other one</option>
            </param>
            <param argument="--inclusion-e-value" type="float" optional="true" min="0" label="Hits up to this E-value join the next round" help="If empty, 0.01."/>
            <param argument="--database-size" type="integer" optional="true" min="1" label="Compute E-values for a search of this many bases"/>
            <param argument="--no-filters" type="boolean" truevalue="--no-filters" falsevalue="" label="Skip the sequence filter" help="Slower, and a little more sensitive."/>
            <expand macro="probing"/>
        </section>
    </inputs>
    <outputs>
        <expand macro="table" what="hits"/>
        <data name="sequences" format="fasta" label="${tool.name} on ${on_string}: sequences"/>
        <data name="alignment" format="stockholm" label="${tool.name} on ${on_string}: alignment"/>
        <data name="features" format="gff3" label="${tool.name} on ${on_string}: GFF3"/>
        <data name="bed" format="bed" label="${tool.name} on ${on_string}: BED"/>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="7">
            <param name="query" value="alanine.fa"/>
            <param name="records" value="genome.fa"/>
            <param name="max_e_value" value="0.01"/>
            <expand macro="has" name="table" ftype="tabular" text="alanine\t1\tcontig"/>
            <expand macro="has" name="sequences" ftype="fasta" text="&gt;contig1/80"/>
            <expand macro="has" name="alignment" ftype="stockholm" text="SS_cons"/>
            <expand macro="has" name="features" ftype="gff3" text="nucleotide_match"/>
            <expand macro="has" name="bed" ftype="bed" text="contig1\t80"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Finds where else an RNA occurs, by its sequence and its structure, on both strands. For a short motif
or a structure without a sequence, use *Stemloom search*.

**Example**

One tRNA against a bacterial genome gives most of its tRNA genes in seconds. Pass the *sequences* to
*Stemloom multiple alignment* for their consensus structure and the evidence for it.
    ]]></help>
    <expand macro="citations">
        <expand macro="eddy"/>
    </expand>
</tool>
