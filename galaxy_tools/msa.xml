<tool id="stemloom_msa" name="Stemloom multiple alignment" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>aligns a family of RNAs, and finds its consensus structure</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0492"/>
    <command><![CDATA[
        #set $datasets = [$records, $add_to, $advanced.shape, $advanced.dms]
        @LINKS@
        stemloom msa '${named($records)}'
        --mode $mode
        $pseudoknots
        #if str($cutoff)
            --cutoff $cutoff
        #end if
        #if $add_to
            --add-to '${named($add_to)}'
        #end if
        --format json -o '$result' --also stockholm '$alignment' --also tsv '$table' --tree-out '$guide_tree'
        --also text '$evidence'
        @ADVANCED@
        @COMMON@
    ]]></command>
    <inputs>
        <!-- One dataset, so that a collection of families gives one alignment each. -->
        <param name="records" type="data" format="@RNA_FORMATS@" label="RNAs" help="With or without structures. FASTA, dot-bracket, CT, Stockholm and most other RNA formats are read."/>
        <param argument="--mode" type="select" label="Align">
            <option value="global" selected="true">Each RNA from end to end</option>
            <option value="local">The part that they share, leaving out flanks and RNAs without it</option>
        </param>
        <expand macro="pseudoknots"/>
        <param argument="--cutoff" type="float" optional="true" label="Keep families apart whose similarity is below" help="If empty, all RNAs end in one alignment. Try 0.4 for plain sequences, and 0 for known structures."/>
        <param argument="--add-to" type="data" format="stockholm,clustal,fasta,json,txt" optional="true" label="Add them to this alignment" help="Its columns stay as they are."/>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <param argument="--method" type="select" label="Method">
                <option value="auto" selected="true">Choose by the input</option>
                <option value="forest">Known structures, as forests</option>
                <option value="sankoff">Align and fold together</option>
            </param>
            <expand macro="scoring"/>
            <param argument="--tree" type="data" format="newick,nhx,txt" optional="true" label="Guide tree"/>
            <param argument="--anchors" type="data" format="json,bed,tabular,fasta,txt" optional="true" label="Positions that must be aligned"/>
            <expand macro="long_rnas"/>
            <expand macro="probing"/>
        </section>
    </inputs>
    <outputs>
        <data name="alignment" format="stockholm" label="${tool.name} on ${on_string}: alignment"/>
        <data name="evidence" format="txt" label="${tool.name} on ${on_string}: significance and covariation"/>
        <expand macro="table"/>
        <data name="guide_tree" format="newick" label="${tool.name} on ${on_string}: guide tree"/>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="6">
            <param name="records" value="families.fa"/>
            <param name="cutoff" value="0.5"/>
            <expand macro="has" name="alignment" ftype="stockholm" text="#=GC SS_cons +\S*&lt;{4}\S*\n#=GC cov_SS_cons +\S+\n#=GC PP_cons +[0-9*]+\n"/>
            <expand macro="has" name="table" ftype="tabular" text="cluster_2\tfork_1"/>
            <expand macro="has" name="guide_tree" ftype="newick" text="cloverleaf_1"/>
            <expand macro="has" name="evidence" ftype="txt" text="significant covariation"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Aligns many RNAs by sequence and structure, and gives their consensus structure. The Stockholm output
is ready for Infernal's *cmbuild*. For plain sequences, its PP lines give the confidence in each base
and column, from 0 to 9 and then ``*``.

If the RNAs lie inside longer sequences, align only the part that they share. The table then gives
each one's start and end.

**Example**

::

    a  GGGGCGAAAGCCCC
    b  GGCGCGAAAGCGCC
       (((((....)))))

The third pair is G-C in one row and C-G in the other. Pairs in which both bases change, more often
than descent explains, are the best evidence for a structure. The picture shades them green.
    ]]></help>
    <expand macro="citations">
        <expand macro="sankoff"/>
        <expand macro="hoechsmann"/>
        <expand macro="rivas"/>
        <expand macro="weinberg"/>
    </expand>
</tool>
