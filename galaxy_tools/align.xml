<tool id="stemloom_align" name="Stemloom align" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>aligns RNAs in pairs, by sequence and structure</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0502"/>
    <command><![CDATA[
        #set $datasets = [$records, $advanced.shape, $advanced.dms]
        @LINKS@
        stemloom align
        @RECORDS@
        --mode $mode
        --pairs $pairs
        #if $anchors
            --anchors '$anchors'
        #end if
        --format json -o '$result' --also text '$alignment' --also tsv '$table'
        @ADVANCED@
        @COMMON@
    ]]></command>
    <inputs>
        <expand macro="records" help="Two or more, with or without structures."/>
        <param argument="--mode" type="select" label="Align">
            <option value="global" selected="true">Both RNAs from end to end</option>
            <option value="local">Their most similar parts</option>
            <option value="motif">All of the first RNA inside the second</option>
            <option value="free-ends">Both, where the ends may overhang</option>
        </param>
        <expand macro="pairs"/>
        <param argument="--anchors" type="data" format="json,bed,tabular,fasta,txt" optional="true" label="Positions that must be aligned" help="The output of Stemloom chain, or BED with the same name on corresponding positions."/>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <param argument="--method" type="select" label="Method">
                <option value="auto" selected="true">Choose by the input</option>
                <option value="forest">Known structures, as forests</option>
                <option value="arcs">Known structures, listing every edit of a pair</option>
                <option value="sankoff">Align and fold together</option>
                <option value="sankoff-exact">Align and fold short RNAs exactly (slow)</option>
                <option value="transfer">Carry one known structure over to the other RNA</option>
            </param>
            <expand macro="scoring">
                <option value="distance">An edit distance</option>
            </expand>
            <expand macro="locality"/>
            <param argument="--suboptimal" type="float" optional="true" min="0" max="100" label="Also report local hits within this percentage of the best"/>
            <expand macro="long_rnas"/>
            <expand macro="probing"/>
        </section>
    </inputs>
    <outputs>
        <data name="alignment" format="txt" label="${tool.name} on ${on_string}: alignment"/>
        <expand macro="table"/>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="5">
            <param name="records" value="trna.dbn"/>
            <param name="extras" value="plot,report"/>
            <expand macro="has" name="alignment" ftype="txt" text="score 111 "/>
            <expand macro="has" name="table" ftype="tabular" text="alanine\tleucine\t111\t"/>
            <expand macro="has" name="result" ftype="json" text="forest"/>
            <expand macro="is_png"/>
            <expand macro="has" name="report" ftype="html" text="Point at a base"/>
        </test>
        <test expect_num_outputs="3">
            <param name="records" value="odd 'name' $x.dbn"/>
            <param name="mode" value="local"/>
            <param name="extras" value_json="[]"/>
            <section name="advanced">
                <param name="scoring" value="ribosum"/>
            </section>
            <expand macro="has" name="alignment" ftype="txt" text="it's &quot;a&quot; \$HOME and b; `c`: forest alignment, local"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Aligns two RNAs so that both their bases and their base pairs correspond. Known structures are
compared as they are. Otherwise the two are aligned and folded together, and a structure that only one
has guides both. With a scoring other than the default, that structure is carried over as it is.

**Example**

@TWO_HAIRPINS@

gives the score 44, and::

    a  GGGGCGAAA-GCCCC
    b  GGCGCGAAAAGCGCC
       (((((.....)))))

A relative score of 1 means identical, and one near or below 0 unrelated.
    ]]></help>
    <expand macro="citations">
        <expand macro="hoechsmann"/>
        <expand macro="sankoff"/>
    </expand>
</tool>
