<tool id="stemloom_fold_consensus" name="Stemloom consensus" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>finds the structure of an alignment, and tests it for covariation</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0278"/>
    <command><![CDATA[
        #set $datasets = [$records, $advanced.shape, $advanced.dms]
        @LINKS@
        stemloom fold '${named($records)}' --consensus
        $pseudoknots
        --format json -o '$result' --also stockholm '$alignment' --also text '$evidence'
        @ADVANCED@
        @COMMON@
    ]]></command>
    <inputs>
        <param name="records" type="data" format="stockholm,clustal,fasta,maf,phylip,json,txt" label="Alignment" help="Stockholm, Clustal, aligned FASTA, MAF or PHYLIP."/>
        <expand macro="pseudoknots"/>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <expand macro="energy_model"/>
            <param argument="--max-span" type="integer" optional="true" min="1" label="Longest pair, in columns"/>
            <expand macro="probing"/>
        </section>
    </inputs>
    <outputs>
        <data name="alignment" format="stockholm" label="${tool.name} on ${on_string}: alignment"/>
        <data name="evidence" format="txt" label="${tool.name} on ${on_string}: significance and covariation"/>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="4">
            <param name="records" value="reference.sto"/>
            <expand macro="has" name="alignment" ftype="stockholm" text="SS_cons"/>
            <expand macro="has" name="evidence" ftype="txt" text="p-value"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Predicts one structure for the rows of an alignment, which stays as it is. It says whether the rows
are related, and which pairs covary more than descent explains.

**Example**

An alignment from MAFFT comes back as Stockholm with an ``SS_cons`` line, and as a figure in which
covarying pairs are green. For unaligned RNAs, use *Stemloom multiple alignment*.
    ]]></help>
    <expand macro="citations">
        <expand macro="lorenz"/>
        <expand macro="rivas"/>
        <expand macro="weinberg"/>
    </expand>
</tool>
