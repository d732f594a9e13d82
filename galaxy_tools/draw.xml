<tool id="stemloom_draw" name="Stemloom draw" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>makes a picture of a structure or of a result</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0570"/>
    <command><![CDATA[
        #set $datasets = [$input, $records]
        @LINKS@
        stemloom draw '${named($input)}'
        --kind $kind
        #if $records
            --records '${named($records)}'
        #end if
        -o 'picture.$file_type'
        @RESOURCES@
        && mv 'picture.$file_type' '$picture'
    ]]></command>
    <inputs>
        <param name="input" type="data" format="@RNA_FORMATS@,newick" label="Structures, an alignment, or the output of another Stemloom tool"/>
        <param argument="--kind" type="select" label="Picture">
            <option value="auto" selected="true">The usual one for the input</option>
            <option value="structure">An RNA: its structure</option>
            <option value="dotplot">An RNA, or exact matches: dot plot</option>
            <option value="mountain">An RNA: mountain plot</option>
            <option value="overlay">Two aligned RNAs: one structure on the other</option>
            <option value="arcs">Two aligned RNAs: arc diagram</option>
            <option value="hits">Local hits: within the whole RNAs</option>
            <option value="matches">Exact matches: on both structures</option>
            <option value="alignment">An alignment: coloured by covariation</option>
            <option value="consensus">An alignment: its consensus structure</option>
            <option value="figure">An alignment: consensus and typical rows, for a paper</option>
            <option value="frequencies">An alignment: base and pair frequencies on its structure</option>
            <option value="overview">A long alignment: overview of its conserved regions</option>
            <option value="tree">A tree, guide tree or matrix: the tree</option>
            <option value="heatmap">A matrix: heat map</option>
            <option value="families">Clusters: their sizes</option>
        </param>
        <param argument="--records" type="data" format="@RNA_FORMATS@" optional="true" label="For local hits, the whole RNAs"/>
        <param name="file_type" type="select" label="File type">
            <option value="png" selected="true">PNG</option>
            <option value="pdf">PDF, for print</option>
            <option value="svg">SVG, to download and edit</option>
        </param>
    </inputs>
    <outputs>
        <data name="picture" format="png" label="${tool.name} on ${on_string}: ${kind}">
            <change_format>
                <when input="file_type" value="pdf" format="pdf"/>
                <when input="file_type" value="svg" format="svg"/>
            </change_format>
        </data>
    </outputs>
    <tests>
        <test expect_num_outputs="1">
            <param name="input" value="reference.sto"/>
            <param name="kind" value="arcs"/>
            <expand macro="is_png" name="picture"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Draws RNAs, alignments, exact matches, matrices or trees, in colours that colour-blind readers can
tell apart. Of many results, the first 20 are drawn. An RNA without a structure is folded first.

**Example**

Give it the output *for other Stemloom tools* of a multiple alignment, and choose *its consensus
structure*: dark bases are conserved, and black pairs are in nearly all rows.
    ]]></help>
    <expand macro="citations">
        <expand macro="weinberg"/>
    </expand>
</tool>
